"""The maps that earlier weeks were given."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray

_UNIT = 0.01  # of a past map's logs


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
