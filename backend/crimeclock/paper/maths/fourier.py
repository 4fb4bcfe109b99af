"""The real Fourier basis of the clock, which splits a stationary covariance into blocks."""

from functools import cache

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.models.covariance import Covariance, Theta, circular_lags


def frequencies(slots: int) -> IntArray:
    """The frequency of each basis vector: 0, 1, 1, 2, 2, ..."""
    return (np.arange(slots) + 1) // 2


@cache
def basis(slots: int) -> FloatArray:
    """[M, M] orthonormal columns: the constant, then a cosine and a sine for each frequency."""
    angles = np.outer(np.arange(slots), frequencies(slots)) * (2 * np.pi / slots)
    is_sine = (np.arange(slots) % 2 == 0) & (np.arange(slots) > 0)
    columns = np.where(is_sine, np.sin(angles), np.cos(angles))
    return columns / np.linalg.norm(columns, axis=0)


def spectrum(covariance: Covariance, theta: Theta, distances: FloatArray, slots: int) -> FloatArray:
    """[M // 2 + 1, distances]: row k is sum_u C(distance, u) cos(2 pi k u / M)."""
    cosines = np.cos(np.outer(np.arange(slots // 2 + 1), np.arange(slots)) * (2 * np.pi / slots))
    return cosines @ covariance(distances, circular_lags(slots)[0][:, None], theta)
