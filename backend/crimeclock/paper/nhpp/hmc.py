"""Hamiltonian Monte Carlo with a dense mass matrix, for a few dozen parameters."""

import math
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.paper.nhpp.target import Target
from crimeclock.sampling.chains import acceptance

_MAX_STEPS = 40
_TILT_SD = 2.5  # of a proposed atanh(rho): wide, to reach the modes near -1 and 1
_DEGREES = 4


class State(NamedTuple):
    point: FloatArray
    log_density: float
    gradient: FloatArray
    rates: FloatArray


def state_at(target: Target, point: FloatArray) -> State:
    return State(point, *target(point))


def move(
    target: Target, state: State, root: FloatArray, step: float, rng: np.random.Generator
) -> tuple[State, float]:
    """One transition, and its chance of acceptance. `root` is a root of the covariance."""
    path = rng.uniform(1.2, 2.2)
    steps = min(math.ceil(path / step), _MAX_STEPS)
    step = min(step, path / steps)
    momentum = rng.standard_normal(len(state.point))
    before = state.log_density - momentum @ momentum / 2
    trial = state
    for _ in range(steps):
        momentum = momentum + step / 2 * (trial.gradient @ root)
        trial = state_at(target, trial.point + step * (root @ momentum))
        momentum = momentum + step / 2 * (trial.gradient @ root)
    chance = acceptance(float(trial.log_density - momentum @ momentum / 2 - before))
    return (trial if rng.random() < chance else state), chance


def retilt(target: Target, state: State, rng: np.random.Generator) -> State:
    """Propose one landmark's rho and strength afresh.

    They can have modes that HMC never joins: near rho = 1 the kernel is a line that may miss
    every cell's centre, and beta is then free.
    """
    if not len(target.tilted):
        return state
    which = rng.integers(len(target.tilted))
    strength, tilt = target.tilted[which], target.spatial - len(target.tilted) + which

    def log_proposal(point: FloatArray, mode: float, sd: float) -> float:
        tail = (_DEGREES + 1) / 2 * np.log1p(((point[strength] - mode) / sd) ** 2 / _DEGREES)
        return -((point[tilt] / _TILT_SD) ** 2) / 2 - np.log(sd) - tail

    point = state.point.copy()
    point[tilt] = rng.normal(0, _TILT_SD)
    mode, sd = target.strength_given_tilt(point, strength)
    point[strength] = mode + sd * rng.standard_t(_DEGREES)
    trial = state_at(target, point)
    back = log_proposal(state.point, *target.strength_given_tilt(state.point, strength))
    ratio = trial.log_density - state.log_density + back - log_proposal(point, mode, sd)
    return trial if rng.random() < acceptance(ratio) else state
