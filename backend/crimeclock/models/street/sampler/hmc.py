"""Hamiltonian moves of one part's effects and scales together."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.hmc import rotate

Density: TypeAlias = Callable[[FloatArray, bool], tuple[float, FloatArray]]

PATH = (1.3, 3.2)  # a quarter turn is 1.6 where the whitening is exact; elsewhere it is longer
MAX_STEPS = 200


class State(NamedTuple):
    position: FloatArray
    log_density: float
    gradient: FloatArray

    @property
    def blocks(self) -> tuple[FloatArray]:
        return (self.position,)

    @property
    def force(self) -> tuple[FloatArray]:
        return (self.gradient + self.position,)


def state_at(target: Density, position: FloatArray) -> State:
    return State(position, *target(position, True))


def move(
    target: Density, state: State, step: float, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[State, float]:
    """One transition, and its chance of acceptance."""
    # An occasional short step frees a chain from a corner that is stiffer than warm-up saw.
    step *= rng.uniform(0.8, 1.2) if rng.random() < 0.9 else 0.4
    steps = min(math.ceil(rng.uniform(*PATH) / step), MAX_STEPS)

    def point_at(blocks: list[FloatArray], last: bool) -> State | None:
        checkpoint()
        reached = State(blocks[0], *target(blocks[0], last))
        return reached if math.isfinite(reached.gradient[0]) else None

    return rotate(state, point_at, [rng.standard_normal(len(state.position))], step, steps, rng)
