"""Hamiltonian Monte Carlo for a target that is already close to a standard normal.

The standard normal's motion is a rotation, which is done exactly. Only the target's departure
from it is integrated in steps, so thousands of cells that say little do not shorten the step.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.chains import Checkpoint, acceptance

Density: TypeAlias = Callable[[FloatArray, bool], tuple[float, FloatArray]]

PATH = (1.3, 3.2)  # a quarter turn is 1.6 where the whitening is exact; elsewhere it is longer
MAX_STEPS = 200


class State(NamedTuple):
    position: FloatArray
    log_density: float
    gradient: FloatArray


def state_at(target: Density, position: FloatArray) -> State:
    return State(position, *target(position, True))


def move(
    target: Density, state: State, step: float, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[State, float]:
    """One transition, and its chance of acceptance."""
    # An occasional short step frees a chain from a corner that is stiffer than warm-up saw.
    step *= rng.uniform(0.8, 1.2) if rng.random() < 0.9 else 0.4
    steps = min(math.ceil(rng.uniform(*PATH) / step), MAX_STEPS)
    momentum = rng.standard_normal(len(state.position))
    before = state.log_density - momentum @ momentum / 2
    position, log_density, gradient = state
    cos, sin, kick = math.cos(step), math.sin(step), step / 2
    for remaining in range(steps, 0, -1):
        checkpoint()
        momentum += kick * (gradient + position)
        position, momentum = cos * position + sin * momentum, cos * momentum - sin * position
        log_density, gradient = target(position, remaining == 1)
        if not math.isfinite(gradient[0]):
            return state, 0.0
        kick = step
    momentum += step / 2 * (gradient + position)
    chance = acceptance(float(log_density - momentum @ momentum / 2 - before))
    return (State(position, log_density, gradient) if rng.random() < chance else state), chance
