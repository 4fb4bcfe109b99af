"""The directional Gaussian kernel round a landmark."""

import numpy as np

from crimeclock.arrays import FloatArray


def kernel(offsets: FloatArray, rho: FloatArray) -> FloatArray:
    """g, [N, K], from [N, K, 2] offsets in units of each landmark's scale and [K] correlations."""
    east, north = offsets[..., 0], offsets[..., 1]
    return np.exp(-(east**2 + north**2 - 2 * rho * east * north) / (2 * (1 - rho**2)))


def log_kernel_slope(offsets: FloatArray, rho: FloatArray) -> FloatArray:
    """d log g / d atanh(rho), [N, K]."""
    east, north = offsets[..., 0], offsets[..., 1]
    return (east * north * (1 + rho**2) - rho * (east**2 + north**2)) / (1 - rho**2)
