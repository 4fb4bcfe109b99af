"""The map of the weeks to come, and the maps that earlier weeks were given."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.street.calendar.drift.weights import HALF_LIFE_OF, HALF_LIVES

_UNIT = 0.01  # of a past map's logs


@dataclass(frozen=True, eq=False)
class Outlook:
    """[H, N] logs that add up to the cells' shares. Each fades with its half-life."""

    layers: FloatArray

    @classmethod
    def of(cls, shares: FloatArray, terms: FloatArray, weights: FloatArray) -> "Outlook":
        layers = (np.equal.outer(HALF_LIVES, HALF_LIFE_OF) * weights).astype(np.float32) @ terms
        layers[-1] += np.log(shares)
        return cls(layers)

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray:
        """[N] over `days` that begin `lead_days` after the data. The weights are for week one."""
        weeks = np.maximum(lead_days + np.arange(days) - 3, 0) / 7
        left = (0.5 ** np.divide.outer(weeks, HALF_LIVES)).mean(axis=0)
        shares = np.exp(left @ self.layers)
        return shares / shares.sum()


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """The shares forecast on earlier mornings, each from what was known by then."""

    days: IntArray  # [Q], rising
    logs: IntArray  # [Q, N]

    @classmethod
    def of(cls, forecasts: list[tuple[int, FloatArray]], cells: int) -> "PastForecasts":
        logs = np.reshape([np.log(shares + 1e-30) for _, shares in forecasts], (-1, cells))
        days = np.array([day for day, _ in forecasts], np.int32)
        return cls(days, np.round(logs / _UNIT).astype(np.int16))

    def shares(self, day: int) -> FloatArray | None:
        """[N] from the last forecast made by the morning of that day."""
        place = np.searchsorted(self.days, day, "right") - 1
        if place < 0:
            return None
        shares = np.exp(self.logs[place] * _UNIT)
        return shares / shares.sum()
