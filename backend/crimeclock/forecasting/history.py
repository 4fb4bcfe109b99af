"""The calendar's data, as plain arrays that can travel in a task."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.day_counts import DayCounts

LEAST_DAYS = 21  # covered; fewer cannot tell a weekday from a trend


@dataclass(frozen=True, eq=False)
class History:
    own: DayCounts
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

    @property
    def days(self) -> int:
        return len(self.covered)

    @property
    def cells(self) -> int:
        return len(self.area)

    def before(self, day: int) -> "History":
        """As it stood on the morning of that day."""
        own, others = self.own.between(0, day), self.others.between(0, day)
        return replace(self, own=own, others=others, covered=self.covered[:day], arrived=None)

    def message(self) -> dict[str, Any]:
        return vars(self) | {"own": vars(self.own), "others": vars(self.others)}

    @classmethod
    def from_message(cls, message: dict[str, Any]) -> "History":
        counts: dict[str, Any] = {name: DayCounts(**message[name]) for name in ("own", "others")}
        return cls(**message | counts)


NO_COUNTS = DayCounts.of(np.zeros(0, int), np.zeros(0, int))
