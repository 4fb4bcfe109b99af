"""Where incidents have lately run above or below a map.

Each term is log((recent + c) / (expected + c)), for counts that are blurred in space and fade with
age. The expected count is the map's share of the region's own recent total, so a fall everywhere,
a gap or late reports move no term.
"""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.day_counts import DayCounts
from crimeclock.models.street.calendar.drift.weights import (
    BLURS,
    HALF_LIVES,
    OTHER_BLURS,
    OTHER_CUSHION,
    OWN_CUSHION,
)
from crimeclock.models.street.calendar.history import History


class Faded:
    """[H, N] occasions, each weighted by its age under each half-life. Time only runs forward."""

    def __init__(self, counts: DayCounts, cells: int) -> None:
        self._counts, self._day = counts, 0
        self._daily = 0.5 ** (1 / (7 * np.array(HALF_LIVES)))
        self.values = np.zeros((len(HALF_LIVES), cells))

    def until(self, day: int) -> FloatArray:
        assert day >= self._day
        new, cells = self._counts.between(self._day, day), self.values.shape[1]
        for values, daily in zip(self.values, self._daily, strict=True):
            weights = (daily ** np.arange(day - self._day))[day - 1 - new.day]
            values *= daily ** (day - self._day)
            values += np.bincount(new.cell, weights * new.occasions, cells)
        self.values[self.values < 1e-12] = 0  # subnormal numbers are slow
        self._day = day
        return self.values


class Recency:
    def __init__(self, history: History) -> None:
        self._history = history
        self._shape = int(history.row.max()) + 1, int(history.column.max()) + 1
        self._places = history.row * self._shape[1] + history.column
        self._kernels = {b: [_bell(length, b) for length in self._shape] for b in BLURS if b}
        self._own, self._others = (Faded(x, history.cells) for x in (history.own, history.others))

    def counts(self, day: int) -> FloatArray:
        """[N] all the occasions before a day."""
        return self._own.until(day)[-1].copy()

    def terms(self, day: int, shares: FloatArray) -> FloatArray:
        """[F, N] in the order of the weights, on the morning of a day, against [N] shares."""
        found = [self._excess(self._own.until(day), shares, BLURS, OWN_CUSHION)]
        others = self._others.until(day)
        if others.any():
            usual = (others[-1] + 0.5) / (others[-1] + 0.5).sum()
            found.append(self._excess(others[:-1], usual, OTHER_BLURS, OTHER_CUSHION))
        else:
            found.append(np.zeros((len(OTHER_BLURS) * len(others[:-1]), len(shares)), np.float32))
        density = np.log(shares / self._history.area * self._history.area.sum())
        return np.concatenate([*found, density[None]], dtype=np.float32)

    def _excess(
        self, recent: FloatArray, shares: FloatArray, blurs: tuple[float, ...], cushion: float
    ) -> FloatArray:
        values = np.vstack([recent, shares], dtype=np.float32)
        totals = values[:-1].sum(axis=1, keepdims=True)
        raster = np.zeros((len(values), self._shape[0] * self._shape[1]), np.float32)
        raster[:, self._places] = values
        found = []
        for blur in blurs:
            near: FloatArray = values
            if blur:
                north, east = self._kernels[blur]
                near = north @ raster.reshape(-1, *self._shape) @ east
                near = near.reshape(len(values), -1).take(self._places, axis=1)
            found.append(np.log((near[:-1] + cushion) / (totals * near[-1] + cushion)))
        return np.concatenate(found)


def _bell(length: int, width: float) -> FloatArray:
    steps = np.subtract.outer(np.arange(length), np.arange(length)) / width
    return np.where(np.abs(steps) < 4, np.exp(-(steps**2) / 2), 0).astype(np.float32)
