"""Where incidents have lately run above or below a map.

Most terms are log((recent + c) / (expected + c)), for counts that are blurred and that fade with
age. The expected count is the map's share of the region's own recent total, so a fall everywhere,
a gap or late reports move no term.
"""

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.day_counts import DayCounts
from crimeclock.forecasting.history import History
from crimeclock.street.calendar.drift.weights import (
    ADDED_CUSHION,
    BLURS,
    HALF_LIVES,
    OTHER_BLURS,
    OTHER_CUSHION,
    OWN_CUSHION,
)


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
        # Only the rows and columns in use, since a region's parts may lie far apart.
        rows, row = np.unique(history.row, return_inverse=True)
        columns, column = np.unique(history.column, return_inverse=True)
        self._shape, self._places = (len(rows), len(columns)), row * len(columns) + column
        self._kernels = [(_bell(rows, blur), _bell(columns, blur)) for blur in BLURS[1:]]
        self._log_areas = np.log(self._blurred(history.area[None])[:, 0])
        self._own, self._others = (Faded(x, history.cells) for x in (history.own, history.others))

    def counts(self, day: int) -> FloatArray:
        """[N] all the occasions before a day."""
        return self._own.until(day)[-1].copy()

    def terms(self, day: int, shares: FloatArray) -> FloatArray:
        """[F, N] in the order of the weights, on the morning of a day, against [N] shares."""
        own, others = self._own.until(day), self._others.until(day)
        near = self._blurred(np.vstack([own, shares]))
        recent, usual = near[:, :-1], near[:, -1:] + 1e-20
        expected = usual * own.sum(axis=1, keepdims=True, dtype=np.float32)
        excess = _excess(recent, expected, OWN_CUSHION)
        # A near repeat adds to the rate, so in proportion it means more where little happens.
        logs, weights = np.log(usual), shares.astype(np.float32)
        cushion = ADDED_CUSHION * np.exp(logs - (logs @ weights)[..., None])
        added = _excess(recent[:, :-1], expected[:, :-1], cushion).clip(max=4)
        density = logs[:, 0] - self._log_areas
        density = (density - (density @ weights)[:, None]).clip(-5, 5)
        kinds = [excess, added]
        kinds += [*self._of_others(others, logs[:, 0]), density, density[0] ** 2 / 4]
        return np.concatenate([x.reshape(-1, len(shares)) for x in kinds], dtype=np.float32)

    def _of_others(self, others: FloatArray, logs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Their excess over their own past, and their recent log share less the map's."""
        if not others.any():
            return np.zeros((len(OTHER_BLURS), *others[:-1].shape), np.float32), np.zeros_like(logs)
        near, totals = self._blurred(others), others.sum(axis=1, keepdims=True, dtype=np.float32)
        few = near[: len(OTHER_BLURS)]
        expected = (few[:, -1:] + 0.5) / totals[-1] * totals[:-1]
        lately = np.log((near[:, -2] + 0.5) / (totals[-2] + 0.5)) - logs
        return _excess(few[:, :-1], expected, OTHER_CUSHION), lately.clip(-5, 5)

    def _blurred(self, values: FloatArray) -> FloatArray:
        """[blurs, K, N] from [K, N]."""
        raster = np.zeros((len(values), self._shape[0] * self._shape[1]), np.float32)
        raster[:, self._places] = values
        found: list[FloatArray] = [values.astype(np.float32)]
        for north, east in self._kernels:
            near = north @ raster.reshape(-1, *self._shape) @ east
            found.append(near.reshape(len(values), -1).take(self._places, axis=1))
        return np.array(found)


def _excess(recent: FloatArray, expected: FloatArray, cushion: FloatArray | float) -> FloatArray:
    return np.log((recent + cushion) / (expected + cushion))


def _bell(positions: IntArray, width: float) -> FloatArray:
    steps = np.subtract.outer(positions, positions) / width
    return np.where(np.abs(steps) < 4, np.exp(-(steps**2) / 2), 0).astype(np.float32)
