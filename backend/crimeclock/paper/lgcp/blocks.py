"""The algebra of any covariance that is stationary round the clock.

With one weight for all slots, the Fourier basis splits C^-1 + W into M // 2 + 1 blocks of N x N,
each shared by a cosine and a sine. The NM x NM matrix is never formed.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Covariance, Theta, distinct_distances
from crimeclock.paper.lgcp.algebra import cholesky
from crimeclock.paper.lgcp.linear import Columns
from crimeclock.paper.lgcp.standin import StandIn
from crimeclock.paper.maths import fourier
from crimeclock.sampling.hmc import squared_length


class Blocks:
    def __init__(
        self, covariance: Covariance, centres: FloatArray, stand_in: StandIn, columns: Columns
    ) -> None:
        if not stand_in.even_slots:
            raise ValueError("The Fourier blocks need a stand-in with even slot weights")
        self.covariance, self.roots = covariance, np.sqrt(stand_in.cell_weights)
        self.scale = np.outer(self.roots, self.roots)
        self.distances, self.index = distinct_distances(centres)
        self.slots = len(stand_in.slot_weights)
        self.basis, self.frequencies = fourier.basis(self.slots), fourier.frequencies(self.slots)
        self.columns = Columns(columns.by_cell * self.roots, columns.by_slot @ self.basis)

    def factor(self, theta: Theta) -> "BlockFactor":
        return BlockFactor(self, theta)


class _Block(NamedTuple):
    """W^(1/2) R = L G'^-1 at one frequency, where L L' = W^(1/2) C W^(1/2) and G G' = I + L' L."""

    prior: FloatArray  # L
    gain: FloatArray  # G

    @classmethod
    def of(cls, weighted: FloatArray) -> "_Block":
        prior = cholesky(weighted)
        precision, _ = lapack.dlauum(prior, lower=True)
        np.einsum("ii->i", precision)[:] += 1
        return cls(prior, cholesky(precision.T))

    def times(self, wave: FloatArray) -> FloatArray:
        white = blas.dtrsv(self.gain, wave, lower=1, trans=1)
        return blas.dtrmv(self.prior, white, lower=1, overwrite_x=1)

    def transposed_times(self, wave: FloatArray) -> FloatArray:
        pulled = blas.dtrmv(self.prior, wave, lower=1, trans=1)
        return blas.dtrsv(self.gain, pulled, lower=1, overwrite_x=1)

    def variances(self) -> FloatArray:
        return (blas.dtrsm(1.0, self.gain, np.tril(self.prior).T, lower=1) ** 2).sum(axis=0)


class BlockFactor:
    def __init__(self, algebra: Blocks, theta: Theta) -> None:
        self._basis, self._roots = algebra.basis, algebra.roots
        blocks, by_cell = [], []
        for row in fourier.spectrum(algebra.covariance, theta, algebra.distances, algebra.slots):
            weighted = row.take(algebra.index, mode="wrap")
            weighted *= algebra.scale
            blocks.append(block := _Block.of(weighted))
            by_cell.append([block.transposed_times(column) for column in algebra.columns.by_cell])
        self._blocks = [blocks[k] for k in algebra.frequencies]
        self.log_det = 2 * float(np.log([block.gain.diagonal() for block in self._blocks]).sum())
        by_wave = np.array(by_cell)[algebra.frequencies]
        columns = np.einsum("mpn,pm->pnm", by_wave, algebra.columns.by_slot)
        self.whitened = columns.reshape(len(columns), -1)

    def colour(self, coordinates: FloatArray) -> FloatArray:
        pairs = zip(self._blocks, coordinates.T, strict=True)
        waves = np.array([block.times(wave) for block, wave in pairs])
        return ((waves / self._roots).T @ self._basis.T).astype(coordinates.dtype, copy=False)

    def colour_transposed(self, field: FloatArray) -> FloatArray:
        pairs = zip(self._blocks, self._basis.T @ field.T / self._roots, strict=True)
        waves = np.array([block.transposed_times(wave) for block, wave in pairs])
        return np.ascontiguousarray(waves.T, field.dtype)

    def to_common(self, coordinates: FloatArray) -> FloatArray:
        return coordinates  # a Cholesky factor is already smooth in theta

    def from_common(self, coordinates: FloatArray) -> FloatArray:
        return coordinates

    def variances(self) -> FloatArray:
        by_wave = np.array([block.variances() for block in self._blocks]) / self._roots**2
        return by_wave.T @ self._basis.T**2

    def log_prior(self, field: FloatArray) -> float:
        pairs = zip(self._blocks, self._basis.T @ field.T * self._roots, strict=True)
        white = np.array([blas.dtrsv(block.prior, wave, lower=1) for block, wave in pairs])
        return -(self.log_det + squared_length(white)) / 2

    def missed_pull(self, coordinates: FloatArray) -> FloatArray:
        return np.zeros_like(coordinates)
