"""Finds a part's coordinates and step size."""

from dataclasses import fields
from typing import NamedTuple

import numpy as np
from scipy import optimize

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.part import Part, Point
from crimeclock.models.street.sampler.hmc import move, state_at
from crimeclock.models.street.sampler.target import Target
from crimeclock.models.street.sampler.whitening import whiten, with_drift
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.tuning import StepTuner

ACCEPTANCE = 0.85
LONGEST_STEP = 0.5  # a longer one may suit the bulk and yet stick in the tail of a scale
_TRUST = 30  # draws that the scales' covariance in use is worth, beside a window's own


class Warmed(NamedTuple):
    target: Target
    points: list[Point]  # the latest draws
    step: float


def start(part: Part, rng: np.random.Generator, checkpoint: Checkpoint) -> Warmed:
    """From nothing to the bulk of the posterior."""
    target, point = _near_mode(part, rng, checkpoint)
    step = 0.1
    for length, forgotten in ((20, 10), (30, 0)):
        points, step = tune(target, point, step, length, rng, checkpoint)
        target, point = _recentre(part, points[forgotten:], None, checkpoint), points[-1]
    return Warmed(target, points, step)


def settle(warmed: Warmed, rng: np.random.Generator, checkpoint: Checkpoint) -> Warmed:
    """Fits the coordinates to longer runs, which also show how far the scales range."""
    target, points, step = warmed
    for length in (50, 100):
        points, step = tune(target, points[-1], step, length, rng, checkpoint)
        seen, root = (
            np.cov([p.log_scales for p in points], rowvar=False),
            target.coordinates.scale_root,
        )
        spread = (length * seen + _TRUST * root @ root.T) / (length + _TRUST)
        target = _recentre(target.part, points, spread, checkpoint)
    return Warmed(target, points, step)


def tune(
    target: Target,
    point: Point,
    step: float,
    length: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[list[Point], float]:
    """Draws made while the step size adapts, and that step size."""
    state, points = state_at(target, target.position(point)), []
    tuner = StepTuner(step, ACCEPTANCE, longest=LONGEST_STEP)
    for _ in range(length):
        state, chance = move(target, state, tuner.step, rng, checkpoint)
        tuner.update(chance)
        points.append(target.point(state.position))
    return points, tuner.settled


def _recentre(
    part: Part, points: list[Point], spread: FloatArray | None, checkpoint: Checkpoint
) -> Target:
    sums = (sum(getattr(point, field.name) for point in points) for field in fields(Point))
    centre = Point(*(np.asarray(total) / len(points) for total in sums))
    return with_drift(whiten(part, centre, checkpoint, spread), centre, checkpoint)


def _near_mode(
    part: Part, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[Target, Point]:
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
