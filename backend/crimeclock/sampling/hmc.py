"""Hamiltonian Monte Carlo for a target that is already close to a standard normal.

The standard normal's motion is a rotation, which is done exactly. Only the target's departure
from it is integrated in steps, so thousands of cells that say little do not shorten the step.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import acceptance


class Located(Protocol):
    """A position, in blocks that may differ in shape and precision."""

    @property
    def blocks(self) -> Sequence[FloatArray]: ...

    @property
    def force(self) -> Sequence[FloatArray]:
        """The log density's gradient in each block, less a standard normal's."""

    @property
    def log_density(self) -> float: ...


Point = TypeVar("Point", bound=Located)


def squared_length(values: FloatArray) -> float:
    flat = values.ravel("K").astype(float, copy=False)
    return float(flat @ flat)


def rotate(
    start: Point,
    point_at: Callable[[list[FloatArray], bool], Point | None],
    momenta: list[FloatArray],
    step: float,
    steps: int,
    rng: np.random.Generator,
) -> tuple[Point, float]:
    """One transition, and its chance of acceptance. The standard normal `momenta` are used up.

    `point_at(blocks, last)` needs a density only at the last point, and gives None to give up.
    """
    before = start.log_density - sum(map(squared_length, momenta)) / 2
    cos, sin, trial = math.cos(step), math.sin(step), start
    for taken in range(steps):
        _kick(momenta, trial, step if taken else step / 2)
        pairs = list(zip(trial.blocks, momenta, strict=True))
        momenta = [cos * momentum - sin * block for block, momentum in pairs]
        blocks = [cos * block + sin * momentum for block, momentum in pairs]
        if (reached := point_at(blocks, taken == steps - 1)) is None:
            return start, 0.0
        trial = reached
    _kick(momenta, trial, step / 2)
    chance = acceptance(trial.log_density - sum(map(squared_length, momenta)) / 2 - before)
    return (trial if rng.random() < chance else start), chance


def _kick(momenta: list[FloatArray], point: Located, length: float) -> None:
    for momentum, force in zip(momenta, point.force, strict=True):
        momentum += length * force
