"""Finds a part's coordinates and step size."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.tuning import StepTuner
from crimeclock.street.maths.part import Part, Point
from crimeclock.street.sampler.hmc import move, state_at
from crimeclock.street.sampler.probing import climb, corrected
from crimeclock.street.sampler.target import Target
from crimeclock.street.sampler.whitening import whiten

WINDOW, MOST_WINDOWS = 18, 5
SETTLED = 4  # standard deviations by which a scale may move in the last window
ACCEPTANCE = 0.85
LONGEST_STEP = 0.58  # a longer one may suit the bulk and yet stick in the tail of a scale


def start(
    part: Part, log_scales: FloatArray, checkpoint: Checkpoint, spread: FloatArray | None = None
) -> Target:
    """Coordinates round the effects' mode at these scales."""
    effects = np.zeros_like(part.variances.relative)
    predictor = part.predictor(effects)
    # Half the score weighs each cell between its count and the flat map that we start from.
    point = Point(log_scales, effects, predictor, part.likelihood(predictor)[1] / 2)
    target = whiten(part, point, checkpoint)
    mode = target.point(climb(target, target.position(point), 50, checkpoint))
    return whiten(part, mode, checkpoint, spread)


def near_centre(target: Target, rng: np.random.Generator) -> Point:
    """A mode is no typical draw: from one, the scales would collapse before they recovered."""
    position = 0.7 * rng.standard_normal(target.size)
    position[target.of_scales] = 0
    return target.point(position)


def average(points: Sequence[Point]) -> Point:
    columns = ([getattr(point, field.name) for point in points] for field in fields(Point))
    return Point(*(np.mean(column, axis=0) for column in columns))


def settle(
    target: Target,
    step: float,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
    spread: FloatArray | None = None,
) -> tuple[Target, list[Point], float]:
    """From the mode to the bulk of the posterior, fitting the coordinates after each window, until
    the scales stay near where they were.

    Returns the last window's draws and step size too.
    """
    points = [near_centre(target, rng)]
    for _ in range(MOST_WINDOWS):
        points, step = tune(target, points[-1], step, WINDOW, rng, checkpoint)
        centre, before = average(points[WINDOW // 3 :]), target.coordinates.scales.centre
        target = whiten(target.part, centre, checkpoint, spread)
        if (np.abs(centre.log_scales - before) < SETTLED * target.coordinates.scales.sd).all():
            break
    return corrected(target, checkpoint), points, step


def tune(
    target: Target,
    point: Point,
    step: float,
    length: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[list[Point], float]:
    """Draws made while the step size adapts, and that step size."""
    state, points = state_at(target.quick, target.position(point), rng), []
    tuner = StepTuner(step, ACCEPTANCE, longest=LONGEST_STEP)
    for _ in range(length):
        state, chance = move(target.quick, state, tuner.step, rng, checkpoint)
        tuner.update(chance)
        points.append(state.point)
    return points, tuner.settled
