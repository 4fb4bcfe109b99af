"""Hamiltonian moves of one part's effects and scales together."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.part import Point
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.hmc import rotate

PATH = (1.5, 3.2)  # a quarter turn is 1.6 where the whitening is exact; elsewhere it is longer
MAX_STEPS = 200


class Density(Protocol):
    def __call__(self, position: FloatArray) -> tuple[float, FloatArray, Point]: ...

    def rough_gradient(self, position: FloatArray) -> FloatArray: ...


class State(NamedTuple):
    position: FloatArray
    log_density: float
    gradient: FloatArray
    point: Point | None = None  # like the density, it is found only at the end of a path

    @property
    def blocks(self) -> tuple[FloatArray]:
        return (self.position,)

    @property
    def force(self) -> tuple[FloatArray]:
        return (self.gradient + self.position,)


def state_at(target: Density, position: FloatArray) -> State:
    return State(position, *target(position))


def move(
    target: Density, state: State, step: float, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[State, float]:
    """One transition, and its chance of acceptance."""
    # An occasional short step frees a chain from a corner that is stiffer than warm-up saw.
    step *= rng.uniform(0.8, 1.2) if rng.random() < 0.9 else 0.4
    steps = min(max(round(rng.uniform(*PATH) / step), 1), MAX_STEPS)

    def point_at(blocks: list[FloatArray], last: bool) -> State | None:
        checkpoint()
        (position,) = blocks
        reached = (
            state_at(target, position)
            if last
            else State(position, 0.0, target.rough_gradient(position))
        )
        return reached if math.isfinite(reached.gradient[0]) else None

    return rotate(state, point_at, [rng.standard_normal(len(state.position))], step, steps, rng)
