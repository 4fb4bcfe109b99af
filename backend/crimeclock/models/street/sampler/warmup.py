"""Finds a part's coordinates and step size."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from scipy import optimize

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.part import Part, Point
from crimeclock.models.street.sampler.hmc import move, state_at
from crimeclock.models.street.sampler.target import Target
from crimeclock.models.street.sampler.whitening import whiten, with_drift
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.tuning import StepTuner

ACCEPTANCE = 0.8
LONGEST_STEP = 0.6  # a longer one may suit the bulk and yet stick in the tail of a scale


def start(
    part: Part, log_scales: FloatArray, checkpoint: Checkpoint, spread: FloatArray | None = None
) -> Target:
    """Coordinates round the effects' mode at these scales."""
    effects = np.zeros_like(part.variances(log_scales)[0])
    predictor = part.predictor(effects)
    # Half the score weighs each cell between its count and the flat map that we start from.
    point = Point(log_scales, effects, predictor, part.likelihood(predictor)[1] / 2)
    for _ in range(3):
        point = _climb(whiten(part, point, checkpoint), point, checkpoint)
    return whiten(part, point, checkpoint, spread)


def near_centre(target: Target, rng: np.random.Generator) -> Point:
    """A mode is no typical draw: from one, the scales would collapse before they recovered."""
    scales, free = target.coordinates.drift.shape
    return target.point(np.r_[np.zeros(scales), 0.7 * rng.standard_normal(free)])


def settle(
    target: Target,
    step: float,
    windows: Sequence[int],
    rng: np.random.Generator,
    checkpoint: Checkpoint,
    spread: FloatArray | None = None,
) -> tuple[Target, list[Point], float]:
    """From the mode to the bulk of the posterior, fitting the coordinates after each window.

    Returns the last window's draws and step size too.
    """
    points = [near_centre(target, rng)]
    for length in windows:
        points, step = tune(target, points[-1], step, length, rng, checkpoint)
        recent = points[length // 5 :]
        sums = (sum(getattr(point, field.name) for point in recent) for field in fields(Point))
        centre = Point(*(np.asarray(total) / len(recent) for total in sums))
        target = with_drift(whiten(target.part, centre, checkpoint, spread), centre, checkpoint)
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
    state, points = state_at(target, target.position(point), rng), []
    tuner = StepTuner(step, ACCEPTANCE, longest=LONGEST_STEP)
    for _ in range(length):
        state, chance = move(target, state, tuner.step, rng, checkpoint)
        tuner.update(chance)
        points.append(state.point)
    return points, tuner.settled


def _climb(target: Target, point: Point, checkpoint: Checkpoint) -> Point:
    start, held = target.position(point), len(point.log_scales)

    def depth(free: FloatArray) -> tuple[float, FloatArray]:
        checkpoint()
        value, gradient, _ = target(np.concatenate([start[:held], free]))
        if not np.isfinite(value):
            return 1e30, np.zeros_like(free)
        return -value, -gradient[held:]

    best = optimize.minimize(
        depth, start[held:], jac=True, method="L-BFGS-B", options={"maxiter": 15}
    )
    return target.point(np.concatenate([start[:held], best.x]))
