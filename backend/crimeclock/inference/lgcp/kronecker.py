"""The algebra of a separable covariance: one eigendecomposition in space and one in time.

The spatial one costs as much as twenty Cholesky factors. So R is built at the nearest phi_s of
a lattice, whose decompositions are cached, and `correction` restores the exact density.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import blas, eigh, lapack

from crimeclock.arrays import FloatArray
from crimeclock.inference.lgcp.standin import StandIn
from crimeclock.model.covariance import Covariance, Theta, circular_lags, distinct_distances

LATTICE = 0.03  # spacing in log phi_s
_CACHE_BYTES = 500e6
_SMALLEST = 1e-30  # rounding can push an eigenvalue below zero


def cholesky(matrix: FloatArray) -> FloatArray:
    """The lower factor of a symmetric matrix, in its memory. The upper triangle is left as it is."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        raise np.linalg.LinAlgError("The covariance is singular to working precision")
    return factor


@dataclass(frozen=True)
class _Spatial:
    """The weighted spatial correlation at one phi_s, in its eigenbasis."""

    values: FloatArray  # [N]
    vectors: FloatArray  # [N, N]
    fields: FloatArray  # the algebra's fields, weighted and projected, [P * N, M]


class Kronecker:
    def __init__(
        self,
        covariance: Covariance,
        centres: FloatArray,
        stand_in: StandIn,
        fields: FloatArray,
        lattice: float = LATTICE,
    ) -> None:
        """`fields` is [P, N, M]. With a `lattice` of 0, every phi_s is decomposed exactly."""
        self.covariance, self.lattice = covariance, lattice
        self.lags = circular_lags(len(stand_in.slot_weights))
        self.root_weights = np.sqrt(stand_in.weights)
        self.slot_scale = np.sqrt(np.outer(stand_in.slot_weights, stand_in.slot_weights))
        self._cell_roots = np.sqrt(stand_in.cell_weights)
        self._distances, self._index = distinct_distances(centres)
        self._fields = fields * self.root_weights
        entries = _CACHE_BYTES / (8 * len(centres) ** 2 + fields.nbytes)
        self.spatial = lru_cache(max(int(entries), 3) if lattice else 3)(self._decompose)

    def in_space(self, phi_s: float) -> FloatArray:
        return self.covariance.in_space(phi_s * self._distances).take(self._index)

    def _decompose(self, phi_s: float) -> _Spatial:
        weighted = self.in_space(phi_s) * self._cell_roots * self._cell_roots[:, None]
        values, vectors = eigh(weighted.T, overwrite_a=True, check_finite=False, driver="evd")
        fields = (vectors.T @ self._fields).reshape(-1, len(self.lags))
        return _Spatial(np.maximum(values, _SMALLEST), vectors, fields)

    def factor(self, theta: Theta) -> "KroneckerFactor":
        return KroneckerFactor(self, theta)


class KroneckerFactor:
    """R = W^(-1/2) U sqrt(d / (1 + d)), where U and d decompose W^(1/2) C W^(1/2)."""

    def __init__(self, algebra: Kronecker, theta: Theta) -> None:
        self._algebra, self._theta = algebra, theta
        phi_s, lattice = theta.phi_s, algebra.lattice
        if lattice:
            phi_s = math.exp(round(math.log(phi_s) / lattice) * lattice)
        # Sliding along the ridge keeps the small-scale variation, which most coordinates describe.
        sigma2 = theta.sigma2 * (theta.phi_s / phi_s) ** algebra.covariance.ridge_power
        spatial = algebra.spatial(phi_s)
        in_time = algebra.covariance.in_time(theta.phi_t * algebra.lags)
        values, self._in_time = np.linalg.eigh(in_time * algebra.slot_scale)
        self._time_values = np.maximum(values, _SMALLEST)
        self._space_values, self._in_space = sigma2 * spatial.values, spatial.vectors

        signal = np.outer(self._space_values, self._time_values)
        self._noise_share = 1 / (1 + signal)
        self._scale = np.sqrt(signal * self._noise_share)
        self.log_det = -float(np.log(self._noise_share).sum())
        self.whitened = (spatial.fields @ self._in_time).reshape(-1, signal.size)
        self.whitened *= self._scale.ravel()

    def colour(self, coordinates: FloatArray) -> FloatArray:
        return self.to_common(self._scale * coordinates) / self._algebra.root_weights

    def colour_transposed(self, field: FloatArray) -> FloatArray:
        return self._scale * self.from_common(field / self._algebra.root_weights)

    def to_common(self, coordinates: FloatArray) -> FloatArray:
        return self._in_space @ (coordinates @ self._in_time.T)

    def from_common(self, coordinates: FloatArray) -> FloatArray:
        return (self._in_space.T @ coordinates) @ self._in_time

    @cached_property
    def _exact(self) -> tuple[FloatArray, FloatArray, float]:
        """The exact spatial Cholesky factor, a whitener in time, and the log det's shortfall."""
        algebra, theta = self._algebra, self._theta
        lower = cholesky(algebra.in_space(theta.phi_s))
        slot_roots = np.sqrt(algebra.slot_scale.diagonal())
        whitener = slot_roots[:, None] * self._in_time / np.sqrt(theta.sigma2 * self._time_values)
        cell_roots = algebra.root_weights[:, 0] / slot_roots[0]
        exact = theta.sigma2 * (lower.diagonal() * cell_roots) ** 2
        return lower, whitener, len(slot_roots) * float(np.log(exact / self._space_values).sum())

    def correction(self, coordinates: FloatArray, field: FloatArray) -> float:
        if not self._algebra.lattice:
            return 0.0
        lower, whitener, log_det_gap = self._exact
        white = blas.dtrsm(1.0, lower, (field @ whitener).T, side=1, lower=1, trans_a=1)
        on_lattice = np.vdot(coordinates * self._noise_share, coordinates)
        return float(on_lattice - np.vdot(white.T, white.T) - log_det_gap) / 2
