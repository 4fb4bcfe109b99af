"""The map of the weeks to come."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.street.calendar.drift.weights import HALF_LIFE_OF, HALF_LIVES


@dataclass(frozen=True, eq=False)
class ForecastMap:
    """[H, N] logs that add up to the cells' shares. Each fades with its half-life."""

    layers: FloatArray

    @classmethod
    def of(cls, shares: FloatArray, terms: FloatArray, weights: FloatArray) -> "ForecastMap":
        layers = (np.equal.outer(HALF_LIVES, HALF_LIFE_OF) * weights).astype(np.float32) @ terms
        layers[-1] += np.log(shares)
        return cls(layers)

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray:
        """[N] over `days` that begin `lead_days` after the data. The weights are for week one."""
        weeks = np.maximum(lead_days + np.arange(days) - 3, 0) / 7
        left = (0.5 ** np.divide.outer(weeks, HALF_LIVES)).mean(axis=0)
        shares = np.exp(left @ self.layers)
        return shares / shares.sum()
