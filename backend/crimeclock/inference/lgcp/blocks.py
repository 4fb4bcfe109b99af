"""The algebra of any covariance that is stationary round the clock.

With one weight for all slots, the Fourier basis splits C^-1 + W into M // 2 + 1 blocks of N x N,
each shared by a cosine and a sine. The NM x NM matrix is never formed.
"""

import numpy as np
from scipy.linalg import blas, lapack

from crimeclock.arrays import FloatArray
from crimeclock.inference.lgcp.kronecker import cholesky
from crimeclock.inference.lgcp.standin import StandIn
from crimeclock.model import fourier
from crimeclock.model.covariance import Covariance, Theta, distinct_distances


class Blocks:
    def __init__(
        self, covariance: Covariance, centres: FloatArray, stand_in: StandIn, fields: FloatArray
    ) -> None:
        """`fields` is [P, N, M]."""
        if not (stand_in.slot_weights == 1).all():
            raise ValueError("The Fourier blocks need a stand-in with even slot weights")
        self.covariance, self.weights = covariance, stand_in.cell_weights
        self.distances, self.index = distinct_distances(centres)
        self.slots = len(stand_in.slot_weights)
        self.basis, self.frequencies = fourier.basis(self.slots), fourier.frequencies(self.slots)
        self.waves = ((fields * stand_in.weights) @ self.basis).transpose(2, 0, 1).copy()

    def factor(self, theta: Theta) -> "BlockFactor":
        return BlockFactor(self, theta)


class BlockFactor:
    """R is, block by block, the inverse transpose of the Cholesky factor of C^-1 + W."""

    def __init__(self, algebra: Blocks, theta: Theta) -> None:
        self._basis = algebra.basis
        cells = np.arange(len(algebra.weights))
        factors, log_dets = [], []
        for row in fourier.spectrum(algebra.covariance, theta, algebra.distances, algebra.slots):
            lower = cholesky(row.take(algebra.index))
            diagonal = lower.diagonal().copy()
            precision, _ = lapack.dpotri(lower, lower=True, overwrite_c=True)
            precision[cells, cells] += algebra.weights
            factors.append(cholesky(precision.T))
            log_dets.append(2 * np.log(diagonal * factors[-1].diagonal()).sum())
        self._factors = [factors[k] for k in algebra.frequencies]
        self.log_det = float(np.array(log_dets)[algebra.frequencies].sum())
        pairs = zip(self._factors, algebra.waves, strict=True)
        solved = np.array([blas.dtrsm(1.0, lower, waves.T, lower=1) for lower, waves in pairs])
        self.whitened = solved.transpose(2, 1, 0).reshape(algebra.waves.shape[1], -1)

    def _solve(self, waves: FloatArray, transposed: bool) -> FloatArray:
        pairs = zip(self._factors, waves, strict=True)
        return np.array([blas.dtrsv(lower, w, lower=1, trans=transposed) for lower, w in pairs]).T

    def colour(self, coordinates: FloatArray) -> FloatArray:
        return self._solve(coordinates.T, transposed=True) @ self._basis.T

    def colour_transposed(self, field: FloatArray) -> FloatArray:
        return self._solve(self._basis.T @ field.T, transposed=False)

    def to_common(self, coordinates: FloatArray) -> FloatArray:
        return coordinates  # a Cholesky factor is already smooth in theta

    def from_common(self, coordinates: FloatArray) -> FloatArray:
        return coordinates

    def correction(self, coordinates: FloatArray, field: FloatArray) -> float:
        return 0.0
