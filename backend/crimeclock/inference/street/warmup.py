"""Finds a part's coordinates and step size."""

from dataclasses import fields

import numpy as np
from scipy import optimize

from crimeclock.arrays import FloatArray
from crimeclock.inference.chains import Checkpoint, adapt_step
from crimeclock.inference.street.hmc import move, state_at
from crimeclock.inference.street.target import Target
from crimeclock.inference.street.whitening import whiten, with_drift
from crimeclock.model.street.part import Part, Point

ACCEPTANCE = 0.8
WINDOWS = (20, 30, 50, 100)  # iterations between refits of the coordinates
_TRUST = 20  # draws that the scales' covariance in use is worth, beside a window's own


def settle(
    part: Part, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[Target, list[Point], float]:
    """The coordinates, the last few draws and a step size."""
    target, point = _start(part, rng, checkpoint)
    step = 0.1
    for number, length in enumerate(WINDOWS):
        points, step = tune(target, point, step, length, rng, checkpoint)
        point, spread = points[-1], None
        if number == 0:
            points = points[length // 2 :]
        elif number > 1:
            seen = np.cov([one.log_scales for one in points], rowvar=False)
            root = target.coordinates.scale_root
            spread = (length * seen + _TRUST * root @ root.T) / (length + _TRUST)
        means = [np.mean([getattr(one, f.name) for one in points], axis=0) for f in fields(Point)]
        centre = Point(*means)
        target = with_drift(whiten(part, centre, checkpoint, spread), centre, checkpoint)
    return target, points, step


def tune(
    target: Target,
    point: Point,
    step: float,
    length: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[list[Point], float]:
    """Draws made while the step size adapts, and that step size."""
    state, points, steps = state_at(target, target.position(point)), [], []
    for iteration in range(length):
        state, chance = move(target, state, step, rng, checkpoint)
        step = min(adapt_step(step, chance, ACCEPTANCE, iteration), 1.0)
        points.append(target.point(state.position))
        steps.append(step)
    return points, float(np.exp(np.log(steps[length // 2 :]).mean()))


def _start(part: Part, rng: np.random.Generator, checkpoint: Checkpoint) -> tuple[Target, Point]:
    """Near the effects' mode at the scales' prior medians."""
    log_scales = np.log([scale.median for scale in part.scales])
    effects = np.zeros_like(part.variances(log_scales)[0])
    predictor = part.predictor(effects)
    # Half the score weighs each cell between its count and the flat map that we start from.
    point = Point(log_scales, effects, predictor, part.likelihood(predictor)[1] / 2)
    for _ in range(3):
        point = _climb(whiten(part, point, checkpoint), point, checkpoint)
    target = with_drift(whiten(part, point, checkpoint), point, checkpoint)
    # A mode is no typical draw: from one, the scales would collapse before they recovered.
    position = target.position(point)
    position[len(log_scales) :] += 0.7 * rng.standard_normal(len(position) - len(log_scales))
    return target, target.point(position)


def _climb(target: Target, point: Point, checkpoint: Checkpoint) -> Point:
    start, held = target.position(point), len(point.log_scales)

    def depth(free: FloatArray) -> tuple[float, FloatArray]:
        checkpoint()
        value, gradient = target(np.concatenate([start[:held], free]))
        if not np.isfinite(value):
            return 1e30, np.zeros_like(free)
        return -value, -gradient[held:]

    best = optimize.minimize(
        depth, start[held:], jac=True, method="L-BFGS-B", options={"maxiter": 25}
    )
    return target.point(np.concatenate([start[:held], best.x]))
