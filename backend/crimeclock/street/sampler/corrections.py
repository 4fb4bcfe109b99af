"""From the effects' coordinates to their z, mending what the stand-ins leave over."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray


class Corrected(NamedTuple):
    z: FloatArray  # [P]
    log_jacobian: float  # up to a constant
    widths: FloatArray  # [J, R]
    widened: FloatArray  # [J, R]
    shifts: FloatArray  # [2, J, R] by a unit of each shear


@dataclass(frozen=True, eq=False)
class Corrections:
    """In turn: a few loose directions are stretched; the best-informed modes are widened and
    sheared, to follow their covariance as the range moves; and every z drifts, to follow its mode
    as each scale does. `terms` are those of ScalesAt."""

    loose: FloatArray  # [W, P]; the stretch is 1 + loose^T loose
    sheared: IntArray  # [J, R] modes of each field
    of_range: IntArray  # [2] the range's terms
    log_widths: FloatArray  # [2, J R] for a unit of each
    shears: FloatArray  # [2, J, R, R] likewise; strictly triangular, so they keep volumes
    drift: FloatArray  # [2 T, P] for a unit of every term

    def __call__(self, free: FloatArray, terms: FloatArray) -> Corrected:
        z, by = self.stretch(free), terms[self.of_range]
        log_widths = by @ self.log_widths
        widths = np.exp(log_widths).reshape(self.sheared.shape)
        widened = z[self.sheared] * widths
        shifts = np.matvec(self.shears, widened)
        z[self.sheared] = widened + by[0] * shifts[0] + by[1] * shifts[1]
        z += terms @ self.drift
        return Corrected(z, log_widths.sum(), widths, widened, shifts)

    def free(self, z: FloatArray, terms: FloatArray) -> FloatArray:
        """The inverse."""
        z, by = z - terms @ self.drift, terms[self.of_range]
        shear = np.eye(self.sheared.shape[1]) + np.tensordot(by, self.shears, 1)
        widened = np.linalg.solve(shear, z[self.sheared, None]).ravel()
        z[self.sheared.ravel()] = widened / np.exp(by @ self.log_widths)
        inner = np.eye(len(self.loose)) + self.loose @ self.loose.T
        return z - np.linalg.solve(inner, self.loose @ z) @ self.loose

    def pull_back(
        self, in_z: FloatArray, terms: FloatArray, at: Corrected
    ) -> tuple[FloatArray, FloatArray]:
        """Gradients in the coordinates and, with the log Jacobian's, in the terms. It overwrites
        `in_z`."""
        in_terms, in_sheared, by = self.drift @ in_z, in_z[self.sheared], terms[self.of_range]
        back = np.vecmat(in_sheared, self.shears)
        in_widened = in_sheared + by[0] * back[0] + by[1] * back[1]
        by_widths = self.log_widths @ (in_widened * at.widened + 1).ravel()
        in_terms[self.of_range] += by_widths + at.shifts.reshape(2, -1) @ in_sheared.ravel()
        in_z[self.sheared] = in_widened * at.widths
        return self.stretch(in_z), in_terms

    def stretch(self, values: FloatArray) -> FloatArray:
        return values + (self.loose @ values) @ self.loose if len(self.loose) else values.copy()
