"""Gaussian stand-ins for a likelihood, which turn standard normal z into draws of effects.

Effects x of prior precision q have a stand-in of precision H and with pull p. Their z is how far
they lie from the stand-in's posterior:

    x = (q + H)^-1 p + L^-T z,    L L^T = q + H

When the scales move with z held, effects that the data fix stay put and the rest stretch with
their prior. That is what lets the scales mix.
"""

from functools import cache

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from crimeclock.arrays import FloatArray, IntArray


class Independent:
    """Where H is diagonal."""

    def __init__(self, z: FloatArray, precision: FloatArray, pull: FloatArray) -> None:
        """`precision` is q + H."""
        self.v = 1 / precision  # the squared diagonal of the Jacobian
        self._sd = np.sqrt(self.v)
        self._mean = self.v * pull
        self.x = self._mean + self._sd * z

    def z(self, x: FloatArray) -> FloatArray:
        return (x - self._mean) / self._sd

    def pull_back(self, in_x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """From a log density's gradient in x: that in z, and -2 d/dq of the log density and the
        log Jacobian together, with z held."""
        return in_x * self._sd, self.v * (in_x * (self.x + self._mean) + 1)


class Linked(Independent):
    """Where H also has `links` off its diagonal, among a few `linked` effects."""

    def __init__(
        self,
        z: FloatArray,
        precision: FloatArray,
        pull: FloatArray,
        linked: IntArray,
        links: FloatArray,
    ) -> None:
        super().__init__(z, precision, pull)
        block = links.copy()
        block.flat[:: len(linked) + 1] = precision[linked]
        self._root = _inverse_root(block)
        self._linked, self._z = linked, z[linked]
        self._mean[linked] = mean = (self._root @ pull[linked]) @ self._root
        self.x[linked] = mean + self._z @ self._root
        self.v[linked] = self._root.diagonal() ** 2

    def z(self, x: FloatArray) -> FloatArray:
        z, linked = super().z(x), self._linked
        z[linked] = np.linalg.solve(self._root.T, (x - self._mean)[linked])
        return z

    def pull_back(self, in_x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """dL = L F(L^-1 dq L^-T), where F keeps the lower triangle and halves the diagonal."""
        (in_z, stretch), root, linked = super().pull_back(in_x), self._root, self._linked
        in_z[linked] = slope = root @ in_x[linked]
        identity, twice_f = _patterns(len(linked), root.dtype)
        middle = self._z[:, None] * slope * twice_f + identity
        of_mean = 2 * (slope @ root) * self._mean[linked]
        stretch[linked] = of_mean + np.einsum("ai,ai->i", root, middle @ root)
        return in_z, stretch


def _inverse_root(matrix: FloatArray) -> FloatArray:
    """L^-1, or NaN if the matrix has overflowed. SciPy's wrappers would cost more than the work."""
    upper, failed = get_lapack_funcs("potrf", dtype=matrix.dtype)(matrix.T, overwrite_a=True)
    solve = get_blas_funcs("trsm", dtype=matrix.dtype)
    identity = _patterns(len(matrix), matrix.dtype)[0]
    return solve(np.nan if failed else 1.0, upper, identity.T, side=1).T


@cache
def _patterns(size: int, dtype: np.dtype) -> tuple[FloatArray, FloatArray]:
    identity = np.eye(size, dtype=dtype)
    return identity, 2 * np.tri(size, dtype=dtype) - identity
