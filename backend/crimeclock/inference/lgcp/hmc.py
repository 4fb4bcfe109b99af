"""Hamiltonian moves of (xi, nu) at a fixed theta.

The standard normal part of the motion is a rotation, and is done exactly. Only what the
stand-in misses is left for the kicks, so a few steps cross the whole posterior.
"""

import math

import numpy as np

from crimeclock.inference.chains import acceptance
from crimeclock.inference.lgcp.algebra import SINGLE, squared_length
from crimeclock.inference.lgcp.target import Point

ACCEPTANCE = 0.75  # what warm-up tunes the step for
_MAX_STEPS = 24


def move(point: Point, step: float, rng: np.random.Generator) -> tuple[Point, float]:
    """One transition, and its chance of acceptance."""
    path = rng.uniform(1.2, 2.0)
    steps = min(math.ceil(path / step), _MAX_STEPS)
    step = min(step, path / steps)
    cos, sin = math.cos(step), math.sin(step)
    on_xi = rng.standard_normal(point.xi.shape)
    on_nu = rng.standard_normal(point.nu.shape, SINGLE)
    before = point.log_density - (squared_length(on_xi) + squared_length(on_nu)) / 2

    trial = point
    for taken in range(steps):
        kick = step if taken else step / 2
        on_xi += kick * trial.force[0]
        on_nu += kick * trial.force[1]
        xi, on_xi = cos * trial.xi + sin * on_xi, cos * on_xi - sin * trial.xi
        nu, on_nu = cos * trial.nu + sin * on_nu, cos * on_nu - sin * trial.nu
        trial = Point(point.frame, xi, nu, SINGLE if taken < steps - 1 else np.float64)
    on_xi += step / 2 * trial.force[0]
    on_nu += step / 2 * trial.force[1]

    after = trial.log_density - (squared_length(on_xi) + squared_length(on_nu)) / 2
    chance = acceptance(after - before)
    return (trial if rng.random() < chance else point), chance
