"""A part's log scales, from coordinates in which they are nearly a standard normal."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray

# In standard deviations of a scale: where what follows it is fitted, and where that levels off.
PROBE, REACH = 1.5, 3.0


class ScalesAt(NamedTuple):
    away: FloatArray  # [T] the log scales, less their centre
    slope: FloatArray  # [T] of `away` in u
    bend: FloatArray  # [T] of the log of that slope in u
    terms: FloatArray  # [2 T] u, levelled off far out, and then the squares of those


@dataclass(frozen=True, eq=False)
class ScaleMap:
    """u = root @ position has unit variances, and

        log scales = centre + sd * (u - skew * (sqrt(1 + u^2) - 1))

    The smaller a scale is, the less the data can say of it. So its log has a long tail below and a
    steep side above, which would set the step size were it not straightened out.
    """

    centre: FloatArray  # [T]
    sd: FloatArray  # [T]
    skew: FloatArray  # [T] between -1 and 1
    root: FloatArray  # [T, T] of the correlations

    @classmethod
    def of(cls, centre: FloatArray, covariance: FloatArray, skew: FloatArray) -> "ScaleMap":
        sd = np.sqrt(covariance.diagonal())
        # Upper triangular, so that a range's coordinate takes the field's sd along with it.
        root = np.flip(np.linalg.cholesky(np.flip(covariance / np.outer(sd, sd))))
        return cls(centre, sd, skew, root.copy())

    @property
    def covariance(self) -> FloatArray:
        return np.outer(self.sd, self.sd) * (self.root @ self.root.T)

    def __call__(self, position: FloatArray) -> ScalesAt:
        u = self.root @ position
        arm = np.hypot(u, 1)
        slope = 1 - self.skew * u / arm
        away = self.sd * (u - self.skew * (arm - 1))
        bend, levelled = -self.skew / (arm**3 * slope), np.tanh(u / REACH)
        return ScalesAt(away, self.sd * slope, bend, np.concatenate([levelled, levelled**2]))

    def position(self, log_scales: FloatArray) -> FloatArray:
        shifted, narrow = (log_scales - self.centre) / self.sd - self.skew, 1 - self.skew**2
        u = (shifted + self.skew * np.sqrt(shifted**2 + narrow)) / narrow
        return np.linalg.solve(self.root, u)

    def pull_back(self, in_scales: FloatArray, in_terms: FloatArray, at: ScalesAt) -> FloatArray:
        """The gradient in the position, with that of the log Jacobian."""
        levelled, squared = at.terms.reshape(2, -1)
        linear, quadratic = in_terms.reshape(2, -1)
        by_terms = (linear + 2 * levelled * quadratic) * (1 - squared) / REACH
        return (in_scales * at.slope + at.bend + by_terms) @ self.root
