"""The small interface between the sampler and a covariance's structure."""

from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Theta

# Coordinates and forces only steer the chain, so single precision does for them at half the cost.
# Every density is in double precision.
SINGLE = np.float32


class Factor(Protocol):
    """A root R of (C^-1 + W)^-1 at one theta. Fields and their coordinates are both [N, M].

    R may be built from a covariance near C. Each product is as precise as its argument, or more.
    """

    log_det: float  # of I + W^(1/2) C W^(1/2)
    whitened: FloatArray  # R' W x for each column x of X, [P, N * M]

    def colour(self, coordinates: FloatArray) -> FloatArray:
        """R u."""

    def colour_transposed(self, field: FloatArray) -> FloatArray:
        """R' v."""

    def to_common(self, coordinates: FloatArray) -> FloatArray:
        """Rotate into coordinates whose meaning changes smoothly with theta."""

    def from_common(self, coordinates: FloatArray) -> FloatArray: ...

    def variances(self) -> FloatArray:
        """The diagonal of R R'."""

    def log_prior(self, field: FloatArray) -> float:
        """log N(field; 0, C) + log det R, up to a constant, with the exact C."""

    def missed_pull(self, coordinates: FloatArray) -> FloatArray:
        """R' (B^-1 - C^-1) R u, where B is the covariance that R is built from."""


class Algebra(Protocol):
    def factor(self, theta: Theta) -> Factor:
        """This, or the factor's `log_prior`, raises LinAlgError where C is singular."""


def cholesky(matrix: FloatArray) -> FloatArray:
    """The lower factor of a symmetric matrix, in its memory. The upper triangle is untouched."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        raise np.linalg.LinAlgError("The covariance is singular to working precision")
    return factor
