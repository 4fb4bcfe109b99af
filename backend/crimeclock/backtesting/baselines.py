"""What analysts forecast with: recent counts, or a kernel density of a trailing window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from crimeclock.arrays import FloatArray
from crimeclock.forecasting.history import History
from crimeclock.scoring.baselines import smooth_in_space
from crimeclock.study.grid import Grid

WINDOWS = (91, 182, 364, 728, 1456, 3640)  # days
BANDWIDTHS = (0.2, 0.35, 0.45, 0.55, 0.7, 1.0, 1.5, 2.5, 4.0)  # cell sides; the first does nothing
RECENT_MAP_DAYS, RECENT_RATE_DAYS = 28, 56
_EVEN_SHARES = np.geomspace(1e-3, 0.9, 24)
_TRIALS = 13  # past mornings on which settings are tried


@dataclass(frozen=True)
class Density:
    window: int
    bandwidth: float
    even_share: float  # a floor, so that no incident is impossible

    @classmethod
    def tuned(
        cls, history: History, windows: Sequence[int], bandwidths: Sequence[float]
    ) -> "Density":
        """The settings that would have best placed the history's last year, or its last half."""
        step = int(np.clip(history.days // (2 * _TRIALS), 1, 28))
        days = range(history.days - _TRIALS * step, history.days, step)
        after = np.array([history.own.between(d, d + step).by_cell(history.cells) for d in days]).T
        cell, trial = np.nonzero(after)
        even, best = history.area[cell] / history.area.sum(), []
        for window in sorted({min(window, history.days) for window in windows}):
            before = np.transpose([_shares(history, day, window) for day in days])
            for bandwidth in bandwidths:
                chance = _smoothed(history, before, bandwidth)[cell, trial]
                mixed = np.outer(1 - _EVEN_SHARES, chance) + np.outer(_EVEN_SHARES, even)
                scores = np.log(mixed) @ after[cell, trial]
                # A window as long as the history keeps growing with it.
                asked = min(one for one in windows if one >= window)
                best.append((scores.max(), asked, bandwidth, float(_EVEN_SHARES[scores.argmax()])))
        return cls(*max(best)[1:])

    def shares(self, history: History, day: int) -> FloatArray:
        """[N] on the morning of a day."""
        smooth = _smoothed(history, _shares(history, day, self.window)[:, None], self.bandwidth)
        even = history.area / history.area.sum()
        return (1 - self.even_share) * smooth[:, 0] + self.even_share * even


def daily_rate(history: History, day: int, window: int) -> float:
    """Over the last `window` days before a day that some file covers."""
    days = np.flatnonzero(history.covered[:day])[-window:]
    return float(history.own.between(int(days[0]), day).count.sum() / len(days))


def _shares(history: History, day: int, window: int) -> FloatArray:
    counts = history.own.between(day - window, day).by_cell(history.cells)
    return counts / counts.sum() if counts.any() else history.area / history.area.sum()


def _smoothed(history: History, values: FloatArray, bandwidth: float) -> FloatArray:
    cells = Grid("", Polygon(), (0, 0), history.side, history.column, history.row, history.area)
    return smooth_in_space(values, cells, bandwidth)[0]
