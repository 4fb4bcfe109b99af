"""The small interface between the sampler and a covariance's structure."""

from typing import Protocol

from crimeclock.arrays import FloatArray
from crimeclock.model.covariance import Theta


class Factor(Protocol):
    """A root R of (C^-1 + W)^-1 at one theta. Fields and their coordinates are both [N, M]."""

    log_det: float  # of I + W^(1/2) C W^(1/2)
    whitened: FloatArray  # R' W v for each of the algebra's P fields v, [P, N * M]

    def colour(self, coordinates: FloatArray) -> FloatArray:
        """R u."""

    def colour_transposed(self, field: FloatArray) -> FloatArray:
        """R' v."""

    def to_common(self, coordinates: FloatArray) -> FloatArray:
        """Rotate into coordinates whose meaning changes smoothly with theta."""

    def from_common(self, coordinates: FloatArray) -> FloatArray: ...

    def correction(self, coordinates: FloatArray, field: FloatArray) -> float:
        """log N(field; 0, C) less the same under the covariance that R was built from."""


class Algebra(Protocol):
    def factor(self, theta: Theta) -> Factor:
        """Raises LinAlgError where C is singular to working precision."""
