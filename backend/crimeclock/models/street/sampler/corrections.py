"""From the effects' coordinates to their z, mending what the stand-ins leave over."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Corrections:
    """In turn: a few loose directions are stretched; the best-informed modes are sheared, to follow
    their correlations as the range moves; and every z drifts, to follow its mode as each scale
    does. The Jacobian is constant. `terms` are those of ScalesAt."""

    loose: FloatArray  # [W, P]; the stretch is 1 + loose^T loose
    sheared: IntArray  # [J, R] modes of each field
    shear: FloatArray  # [J, R, R] strictly triangular, for a unit of one term
    term: int  # which one
    drift: FloatArray  # [2 T, P] for a unit of each term

    def __call__(self, free: FloatArray, terms: FloatArray) -> tuple[FloatArray, FloatArray]:
        """z, and the shear's rate of change, for `pull_back`."""
        z = self.stretch(free)
        rate = np.matvec(self.shear, z[self.sheared])
        z[self.sheared] += terms[self.term] * rate
        z += terms @ self.drift
        return z, rate

    def free(self, z: FloatArray, terms: FloatArray) -> FloatArray:
        """The inverse."""
        z = z - terms @ self.drift
        shear = np.eye(self.sheared.shape[1]) + terms[self.term] * self.shear
        z[self.sheared] = np.linalg.solve(shear, z[self.sheared, None])[..., 0]
        inner = np.eye(len(self.loose)) + self.loose @ self.loose.T
        return z - np.linalg.solve(inner, self.loose @ z) @ self.loose

    def pull_back(
        self, in_z: FloatArray, terms: FloatArray, rate: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Gradients in the coordinates and in the terms. It overwrites `in_z`."""
        in_terms, in_sheared = self.drift @ in_z, in_z[self.sheared]
        in_terms[self.term] += np.vdot(in_sheared, rate)
        in_z[self.sheared] = in_sheared + terms[self.term] * np.vecmat(in_sheared, self.shear)
        return self.stretch(in_z), in_terms

    def stretch(self, values: FloatArray) -> FloatArray:
        return values + (self.loose @ values) @ self.loose if len(self.loose) else values.copy()
