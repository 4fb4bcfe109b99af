"""Counts by cell and day, as a list of those that are not zero."""

from dataclasses import astuple, dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class DayCounts:
    """[E] each, in order of day. Days run from midnight, and the period's first is day 0."""

    day: IntArray
    cell: IntArray
    count: IntArray
    occasions: IntArray  # different times of day: three victims of one shooting are one

    @classmethod
    def of(cls, minute: IntArray, cell: IntArray) -> "DayCounts":
        """From each incident's cell, and its minutes since day 0 began."""
        cells = int(cell.max(initial=0)) + 1
        day, clock = np.divmod(minute.astype(np.int64), 1440)
        moments, sizes = np.unique((day * cells + cell) * 1440 + clock, return_counts=True)
        keys, which, occasions = np.unique(moments // 1440, return_inverse=True, return_counts=True)
        columns = *np.divmod(keys, cells), np.bincount(which, sizes), occasions
        return cls(*(column.astype(np.int32) for column in columns))

    def between(self, first: int, stop: int) -> "DayCounts":
        """Those from day `first` up to, but not on, day `stop`."""
        part = slice(*np.searchsorted(self.day, np.array([first, stop], self.day.dtype)))
        return DayCounts(self.day[part], self.cell[part], self.count[part], self.occasions[part])

    def by_day(self, days: int) -> IntArray:
        return np.bincount(self.day, self.count, days)[:days].astype(int)

    def by_cell(self, cells: int) -> FloatArray:
        return np.bincount(self.cell, self.count, cells).astype(float)

    def occasions_by_cell(self, cells: int) -> FloatArray:
        return np.bincount(self.cell, self.occasions, cells).astype(float)

    def __add__(self, other: "DayCounts") -> "DayCounts":
        if not len(other.day):
            return self
        day, cell, *counts = map(np.concatenate, zip(astuple(self), astuple(other), strict=True))
        cells = int(cell.max()) + 1
        keys, which = np.unique(day.astype(np.int64) * cells + cell, return_inverse=True)
        columns = *np.divmod(keys, cells), *(np.bincount(which, each) for each in counts)
        return DayCounts(*(column.astype(np.int32) for column in columns))


NO_COUNTS = DayCounts.of(np.zeros(0, int), np.zeros(0, int))
