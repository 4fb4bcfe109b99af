"""Hamiltonian moves of (xi, nu) at a fixed theta. The kicks are what the stand-in misses."""

import math

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.paper.lgcp.algebra import SINGLE
from crimeclock.paper.lgcp.target import Point
from crimeclock.sampling.hmc import rotate

ACCEPTANCE = 0.75  # what warm-up tunes the step for
_MAX_STEPS = 24


def move(point: Point, step: float, rng: np.random.Generator) -> tuple[Point, float]:
    """One transition, and its chance of acceptance."""
    path = rng.uniform(1.2, 2.0)
    steps = min(math.ceil(path / step), _MAX_STEPS)
    step = min(step, path / steps)
    momenta: list[FloatArray] = [
        rng.standard_normal(point.xi.shape),
        rng.standard_normal(point.nu.shape, SINGLE),
    ]

    def point_at(blocks: list[FloatArray], last: bool) -> Point:
        xi, nu = blocks
        return Point(point.frame, xi, nu, np.float64 if last else SINGLE)

    return rotate(point, point_at, momenta, step, steps, rng)
