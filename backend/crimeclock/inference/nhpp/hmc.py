"""Hamiltonian Monte Carlo with a dense mass matrix, for a few dozen parameters."""

import math
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.chains import acceptance
from crimeclock.inference.nhpp.target import Target

_MAX_STEPS = 40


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
    chance = acceptance(trial.log_density - momentum @ momentum / 2 - before)
    return (trial if rng.random() < chance else state), chance


def retilt(target: Target, state: State, rng: np.random.Generator) -> State:
    """Propose one rho afresh from its prior: on a grid it can have modes that HMC never joins."""
    landmarks = len(target.split(state.point)[0])
    if landmarks == target.spatial:
        return state
    point, which = state.point.copy(), rng.integers(landmarks, target.spatial)
    point[which] = np.arctanh(rng.uniform(-1, 1))
    trial = state_at(target, point)
    proposal_ratio = 2 * np.log(np.cosh(point[which]) / np.cosh(state.point[which]))
    chance = acceptance(trial.log_density - state.log_density + proposal_ratio)
    return trial if rng.random() < chance else state
