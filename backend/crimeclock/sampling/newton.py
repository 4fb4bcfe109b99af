"""Newton's method by finite differences, to find where warm-up should begin."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from crimeclock.arrays import FloatArray


def climb(
    log_density: Callable[[FloatArray], float],
    start: FloatArray,
    steps: int,
    spacing: float = 0.02,
    reach: float = 1.0,
) -> tuple[FloatArray, FloatArray]:
    """A point near the mode, and a root of the covariance there. No step exceeds `reach`."""
    point, height = start, log_density(start)
    for _ in range(steps):
        gradient, hessian = _derivatives(log_density, point, height, spacing)
        curvatures, axes = np.linalg.eigh(-np.nan_to_num(hessian, posinf=0, neginf=0))
        # Away from the mode the surface may be flat or bend the wrong way.
        root = axes / np.sqrt(np.maximum(np.abs(curvatures), 0.25))
        move = root @ (root.T @ np.nan_to_num(gradient, posinf=0, neginf=0))
        move *= reach / max(np.abs(move).max(), reach)
        before = height
        for shrink in (1, 0.5, 0.2, 0.05):
            if (trial := log_density(point + shrink * move)) > height:
                point, height = point + shrink * move, trial
                break
        if not height - before > 0.1:
            break
    return point, root


def _derivatives(
    function: Callable[[FloatArray], float], point: FloatArray, height: float, spacing: float
) -> tuple[FloatArray, FloatArray]:
    nudges = spacing * np.eye(len(point))
    up = np.array([function(point + nudge) for nudge in nudges])
    down = np.array([function(point - nudge) for nudge in nudges])
    hessian = np.diag(up + down - 2 * height)
    for i, j in combinations(range(len(point)), 2):
        both = function(point + nudges[i] + nudges[j]) + function(point - nudges[i] - nudges[j])
        hessian[i, j] = hessian[j, i] = (both - 2 * height - hessian[i, i] - hessian[j, j]) / 2
    return (up - down) / (2 * spacing), hessian / spacing**2
