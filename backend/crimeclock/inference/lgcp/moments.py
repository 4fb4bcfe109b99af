"""Warm-up's estimates of the means from which the stand-in is made."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.lgcp.standin import Moments, features
from crimeclock.inference.lgcp.target import Frame, Point

_NUDGE = 0.05  # on theta's unbounded scale
_GRADIENT_STEPS = 5


class Tally:
    """Running means over a chain's points, which are too large to keep."""

    def __init__(self) -> None:
        self._count = 0
        self._sums: list[FloatArray] = []

    def add(self, point: Point) -> None:
        values = [point.f, point.expected, point.psi, features(point.frame.theta)]
        self._sums = [a + b for a, b in zip(self._sums, values, strict=False)] or values
        self._count += 1

    def moments(self, drift: FloatArray) -> Moments:
        f, expected, psi, typical = (total / self._count for total in self._sums)
        return Moments(f, expected, psi, typical, drift)


def measure_drift(points: list[Point]) -> FloatArray:
    """The drift of the pseudo-data that leaves the mean force on nu unchanged as theta moves.

    The points share one frame. A handful is enough, as their noise cancels in the differences.
    """
    frame = points[0].frame
    drift = frame.target.stand_in.moments.drift.copy()
    here = np.mean([one.missed_slope for one in points], axis=0)
    for which, nudge in enumerate(_NUDGE * np.eye(len(frame.position))):
        try:
            there = frame.target.frame(frame.position + nudge)
        except np.linalg.LinAlgError:
            continue
        gap = (features(there.theta) - features(frame.theta))[which]
        moved = np.mean([one.moved_to(there).missed_slope for one in points], axis=0)
        drift[which] += _cancelling(frame, (moved - here) / gap)
    return np.nan_to_num(drift, posinf=0, neginf=0)


def _cancelling(frame: Frame, slope: FloatArray) -> FloatArray:
    """The change of pseudo-data that absorbs a slope in f: a Newton step, by conjugate gradients."""
    factor, stand_in = frame.factor, frame.target.stand_in
    missed = stand_in.moments.expected - stand_in.weights
    direction = residual = factor.colour_transposed(slope)
    for _ in range(_GRADIENT_STEPS):
        if not (size := np.vdot(residual, residual)) > 1e-12:
            break
        pull = missed * factor.colour(direction)
        bent = direction + factor.colour_transposed(pull)
        length = size / np.vdot(direction, bent)
        slope, residual = slope - length * pull, residual - length * bent
        direction = residual + np.vdot(residual, residual) / size * direction
    return slope / stand_in.weights
