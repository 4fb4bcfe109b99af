"""The field's prior at one theta, with no approximation, by Cholesky factors."""

from typing import Protocol

import numpy as np
from scipy.linalg import blas, lapack

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.paper.lgcp.algebra import cholesky
from crimeclock.paper.maths import fourier
from crimeclock.sampling.hmc import squared_length


class FieldPrior(Protocol):
    def log_density(self, field: FloatArray) -> float:
        """log N(field; 0, C), up to a constant."""

    def solve(self, field: FloatArray) -> FloatArray:
        """C^-1 v."""


class SeparablePrior:
    def __init__(self, in_space: FloatArray, in_time: FloatArray) -> None:
        self._in_space, in_time = cholesky(in_space), cholesky(in_time)
        self._whitener = lapack.dtrtri(np.tril(in_time), lower=1)[0].T
        self._half_log_det = float(
            len(in_time) * np.log(self._in_space.diagonal()).sum()
            + len(in_space) * np.log(in_time.diagonal()).sum()
        )

    def log_density(self, field: FloatArray) -> float:
        white = blas.dtrsm(
            1.0,
            self._in_space,
            (field @ self._whitener).T,
            side=1,
            lower=1,
            trans_a=1,
            overwrite_b=1,
        )
        return -self._half_log_det - squared_length(white) / 2

    def solve(self, field: FloatArray) -> FloatArray:
        return lapack.dpotrs(self._in_space, field @ self._whitener, lower=1)[0] @ self._whitener.T


class FourierPrior:
    def __init__(self, spectrum: FloatArray, index: IntArray, slots: int) -> None:
        """`index` spreads a row of the `spectrum` out into its block."""
        roots = [cholesky(row.take(index, mode="wrap")) for row in spectrum]
        self._basis = fourier.basis(slots)
        self._roots = [roots[k] for k in fourier.frequencies(slots)]
        self._half_log_det = float(np.log([root.diagonal() for root in self._roots]).sum())

    def log_density(self, field: FloatArray) -> float:
        pairs = zip(self._roots, self._basis.T @ field.T, strict=True)
        white = np.array([blas.dtrsv(root, wave, lower=1) for root, wave in pairs])
        return -self._half_log_det - squared_length(white) / 2

    def solve(self, field: FloatArray) -> FloatArray:
        pairs = zip(self._roots, self._basis.T @ field.T, strict=True)
        waves = [
            blas.dtrsv(root, blas.dtrsv(root, wave, lower=1), lower=1, trans=1, overwrite_x=1)
            for root, wave in pairs
        ]
        return (self._basis @ waves).T
