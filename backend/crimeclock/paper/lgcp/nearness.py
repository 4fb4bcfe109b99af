"""Whether a nonseparable covariance can be sampled in a separable one's coordinates."""

import numpy as np
from scipy.linalg import blas

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Covariance, Theta, distinct_distances
from crimeclock.paper.lgcp.algebra import cholesky
from crimeclock.paper.maths import fourier
from crimeclock.sampling.hmc import squared_length


def mismatch(covariance: Covariance, theta: Theta, centres: FloatArray, slots: int) -> float:
    """The squared relative errors of the nearest separable covariance, summed over all NM
    directions. Half of it is the variance that they add to a log acceptance ratio."""
    distances, index = distinct_distances(centres)
    separable, near = covariance.nearest_separable(theta)
    root = cholesky(separable.in_space(near.phi_s * distances)[index])
    in_time = fourier.spectrum(separable, near, np.zeros(1), slots)
    errors = []
    for row in fourier.spectrum(covariance, theta, distances, slots) / in_time:
        white = blas.dtrsm(1.0, root, blas.dtrsm(1.0, root, row[index].T, lower=1).T, lower=1)
        errors.append(squared_length(white - np.eye(len(white))))
    return float(np.take(errors, fourier.frequencies(slots)).sum())
