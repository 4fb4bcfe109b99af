"""Standard normals in single precision."""

import math

import numpy as np

from crimeclock.arrays import FloatArray


def normals(count: int, rng: np.random.Generator) -> FloatArray:
    """By Box and Muller, which takes under half the time of NumPy's own."""
    radius, angle = rng.random((2, (count + 1) // 2), np.float32)
    radius, angle = np.sqrt(-2 * np.log(1 - radius)), math.tau * angle
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])[:count]
