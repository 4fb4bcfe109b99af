"""The algebra of a separable covariance: one eigendecomposition in space and one in time.

Each costs as much as twenty Cholesky factors. So R is built at the nearest decays of a lattice,
whose decompositions are cached, while the density uses Cholesky factors at the exact decays.
For a nonseparable covariance, R is likewise built from the nearest separable one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import (
    Covariance,
    Theta,
    circular_lags,
    distinct_distances,
)
from crimeclock.paper.lgcp.algebra import SINGLE
from crimeclock.paper.lgcp.exact import FieldPrior, FourierPrior, SeparablePrior
from crimeclock.paper.lgcp.linear import Columns
from crimeclock.paper.lgcp.standin import StandIn
from crimeclock.paper.maths import fourier

LATTICE = 0.03  # spacing in log phi_s; a quarter of that in log phi_t
_CACHE_BYTES = 900e6
_POSTERIOR_WIDTH = 1.3  # in log phi_s, on real data
_SMALLEST = 1e-30  # rounding can push an eigenvalue below zero


@dataclass(frozen=True)
class _Spectrum:
    """Of one weighted correlation matrix."""

    values: FloatArray
    vectors: dict[type, FloatArray]  # in each precision
    columns: FloatArray  # this axis's part of X, weighted and projected


class _Axis:
    """Space or time."""

    def __init__(
        self,
        correlation: Callable[..., FloatArray],
        weights: FloatArray,
        columns: FloatArray,
        spacing: float,
    ) -> None:
        self.correlation = correlation
        entries = int(np.clip(_CACHE_BYTES / (12 * len(weights) ** 2), 3, 2000))
        # On a large grid, a coarser lattice costs less than a cache that keeps missing.
        self._spacing = spacing and max(spacing, _POSTERIOR_WIDTH / entries)
        # A cached method would form a cycle, and keep the memory until the collector next ran.
        decompose = partial(_decompose, correlation, np.sqrt(weights), columns)
        self.spectrum = lru_cache(entries if spacing else 3)(decompose)

    def nearest(self, decay: float) -> float:
        spacing = self._spacing
        return math.exp(round(math.log(decay) / spacing) * spacing) if spacing else decay


def _decompose(
    correlation: Callable[..., FloatArray], roots: FloatArray, columns: FloatArray, *shape: object
) -> _Spectrum:
    # SciPy's would hold the GIL, and silence a worker's heartbeat for seconds on a large grid.
    values, vectors = np.linalg.eigh(correlation(*shape) * roots * roots[:, None])
    return _Spectrum(np.maximum(values, _SMALLEST), _in_both(vectors), (columns * roots) @ vectors)


class Kronecker:
    def __init__(
        self,
        covariance: Covariance,
        centres: FloatArray,
        stand_in: StandIn,
        columns: Columns,
        lattice: float = LATTICE,
    ) -> None:
        """With a `lattice` of 0, every decay is decomposed exactly."""
        self._distances, self._index = distances, index = distinct_distances(centres)
        lags = circular_lags(len(stand_in.slot_weights))
        self.covariance = covariance
        self.space = _Axis(
            lambda decay: covariance.in_space(decay * distances).take(index, mode="wrap"),
            stand_in.cell_weights,
            columns.by_cell,
            lattice,
        )
        self.time = _Axis(
            lambda decay, near: near.in_time(decay * lags),
            stand_in.slot_weights,
            columns.by_slot,
            lattice / 4 if covariance.separable else 0,  # gamma changes the shape at every move
        )
        self.unweight = _in_both(stand_in.weights**-0.5)

    def factor(self, theta: Theta) -> "KroneckerFactor":
        return KroneckerFactor(self, theta)

    def prior(self, theta: Theta) -> FieldPrior:
        if self.covariance.separable:
            in_time = theta.sigma2 * self.time.correlation(theta.phi_t, self.covariance)
            return SeparablePrior(self.space.correlation(theta.phi_s), in_time)
        slots = self.unweight[SINGLE].shape[1]
        spectrum = fourier.spectrum(self.covariance, theta, self._distances, slots)
        return FourierPrior(spectrum, self._index, slots)


def _in_both(values: FloatArray) -> dict[type, FloatArray]:
    return {np.float64: values, SINGLE: values.astype(SINGLE)}


class KroneckerFactor:
    """R = W^(-1/2) U sqrt(d / (1 + d)), where U and d decompose W^(1/2) C W^(1/2)."""

    def __init__(self, algebra: Kronecker, theta: Theta) -> None:
        self._algebra, self._theta = algebra, theta
        covariance, theta = algebra.covariance.nearest_separable(theta)
        phi_s, phi_t = algebra.space.nearest(theta.phi_s), algebra.time.nearest(theta.phi_t)
        self._space = algebra.space.spectrum(phi_s)
        self._time = algebra.time.spectrum(phi_t, covariance)
        # Sliding along the ridge keeps the small-scale variation, which most coordinates describe.
        slide = (theta.phi_s / phi_s) ** covariance.ridge_power
        slide *= (theta.phi_t / phi_t) ** covariance.alpha

        signal = np.outer(theta.sigma2 * slide * self._space.values, self._time.values)
        self._total = total = 1 + signal
        scale = np.sqrt(signal / total)
        self._scale, self.log_det = _in_both(scale), float(np.log(total).sum())
        columns = np.einsum("pn,pm->pnm", self._space.columns, self._time.columns)
        columns *= scale
        self.whitened = columns.reshape(len(columns), -1)

    def colour(self, coordinates: FloatArray) -> FloatArray:
        precision = coordinates.dtype.type
        field = self.to_common(self._scale[precision] * coordinates)
        field *= self._algebra.unweight[precision]
        return field

    def colour_transposed(self, field: FloatArray) -> FloatArray:
        precision = field.dtype.type
        coordinates = self.from_common(field * self._algebra.unweight[precision])
        coordinates *= self._scale[precision]
        return coordinates

    def to_common(self, coordinates: FloatArray) -> FloatArray:
        precision = coordinates.dtype.type
        return self._space.vectors[precision] @ (coordinates @ self._time.vectors[precision].T)

    def from_common(self, coordinates: FloatArray) -> FloatArray:
        precision = coordinates.dtype.type
        return (self._space.vectors[precision].T @ coordinates) @ self._time.vectors[precision]

    def variances(self) -> FloatArray:
        space, time = self._space.vectors[np.float64], self._time.vectors[np.float64]
        weighted = space**2 @ self._scale[np.float64] ** 2 @ time.T**2
        return weighted * self._algebra.unweight[np.float64] ** 2

    @cached_property
    def _exact(self) -> tuple[FieldPrior, float]:
        """The prior, and log det R."""
        return self._algebra.prior(self._theta), float(np.log(self._scale[np.float64]).sum())

    def log_prior(self, field: FloatArray) -> float:
        prior, log_det_root = self._exact
        return log_det_root + prior.log_density(field)

    def missed_pull(self, coordinates: FloatArray) -> FloatArray:
        # C^-1 would magnify the rounding errors of a field in single precision.
        field = self.colour(coordinates.astype(np.float64, copy=False))
        return coordinates / self._total - self.colour_transposed(self._exact[0].solve(field))
