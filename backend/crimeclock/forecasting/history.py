"""The calendar's data, as plain arrays that can travel in a task."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.day_counts import DayCounts

_COUNTS = ("own", "others", "placed")
LEAST_DAYS = 21  # covered; fewer cannot tell a weekday from a trend


@dataclass(frozen=True, eq=False)
class History:
    own: DayCounts  # whole days: with the unplaced, and stand-ins where an area was silent
    others: DayCounts  # the other crime types; may be empty
    covered: BoolArray  # [T] days outside every gap
    first_day: int  # as `date.toordinal` gives it
    row: IntArray  # [N]
    column: IntArray  # [N]
    area: FloatArray  # [N] km2
    side: float  # km
    covariates: FloatArray  # [C, N]
    details: FloatArray  # [C, N] minor covariates
    arrived: FloatArray | None = None  # [2, LATE_DAYS] shares reported, own and others, if measured
    placed: DayCounts | None = None  # those recorded in their cells, if that is not all of `own`
    blanks: tuple[tuple[int, int, FloatArray], ...] = ()  # first day, last day and [N] shares

    def on_map(self, first: int, stop: int) -> DayCounts:
        return (self.placed or self.own).between(first, stop)

    def heard(self, first: int, stop: int) -> FloatArray:
        """[N] the share of those days' incidents that each cell's area was reporting."""
        day, shares = np.arange(first, stop), np.ones(self.cells)
        day = day[self.covered[first:stop]] if self.blanks else day
        for start, last, cells in self.blanks if len(day) else ():
            shares -= cells * np.mean((day >= start) & (day <= last))
        return shares.clip(0)

    @property
    def days(self) -> int:
        return len(self.covered)

    @property
    def cells(self) -> int:
        return len(self.area)

    def shares_heard(self, shares: FloatArray, first: int, stop: int) -> FloatArray:
        """[N] shares of all incidents, as shares of those that were being reported."""
        heard = shares * self.heard(first, stop)
        return heard / max(heard.sum(), 1e-300) if self.blanks else shares

    def before(self, day: int) -> "History":
        """As it stood on the morning of that day."""
        own, others = self.own.between(0, day), self.others.between(0, day)
        known = replace(self, own=own, others=others, covered=self.covered[:day], arrived=None)
        return replace(known, placed=self.placed and self.placed.between(0, day))

    def message(self) -> dict[str, Any]:
        return vars(self) | {name: vars(x) for name in _COUNTS if (x := getattr(self, name))}

    @classmethod
    def from_message(cls, message: dict[str, Any]) -> "History":
        counts: dict[str, Any] = {name: DayCounts(**x) for name in _COUNTS if (x := message[name])}
        return cls(**message | counts)
