"""Draws of the Gaussian field from its prior."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Covariance, Theta, distinct_distances
from crimeclock.paper.maths import fourier


def draw_field(
    covariance: Covariance, theta: Theta, centres: FloatArray, slots: int, rng: np.random.Generator
) -> FloatArray:
    """Z, [N, M], with mean zero, at [N, 2] centres in km."""
    distances, index = distinct_distances(centres)
    jitter = 1e-11 * theta.sigma2 * np.eye(len(centres))
    waves = rng.standard_normal((len(centres), slots))
    for frequency, row in enumerate(fourier.spectrum(covariance, theta, distances, slots)):
        pair = fourier.frequencies(slots) == frequency
        waves[:, pair] = np.linalg.cholesky(row[index] + jitter) @ waves[:, pair]
    return waves @ fourier.basis(slots).T
