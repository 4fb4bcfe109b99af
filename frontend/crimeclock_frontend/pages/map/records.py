"""What was recorded in a place, for every position of the slider, and the way to its cases."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.areas import Area
from crimeclock.city.city import City
from crimeclock.city.filters import in_shift
from crimeclock.city.query import Query
from crimeclock.study.clock import Clock
from crimeclock.study.recorded import by_slot, query_of
from crimeclock.study.study import Study
from crimeclock_frontend.lookups.cases import cases_address
from crimeclock_workers.store.records import JobRecord


@dataclass(frozen=True, eq=False)
class Records:
    job: JobRecord
    study: Study
    city: City
    area: Area | None
    grid_of: str | None = None  # the fit whose cells the area is, if not this one

    @cached_property
    def query(self) -> Query:
        return query_of(self.study, self.area)

    @cached_property
    def cases(self) -> pd.DataFrame:
        return self.city.cases(self.query)

    @property
    def address(self) -> str:
        job = self.job
        return cases_address(job.dataset_id, self.query, job.version, self.grid_of or job.id)

    @property
    def by_slot(self) -> IntArray:
        return by_slot(self.cases, self.study.clock)

    def in_window(self, when: BoolArray, weekdays: list[int], start: float) -> dict[str, Any]:
        """For the [M, 7] slots of a shift that begins at the hour `start` of some weekdays.

        `covers` narrows the address to it.
        """
        clock = self.study.clock
        hours = float(start), float(start + when.sum() / len(weekdays) * clock.slot_hours) % 24
        return {
            "observed": int(in_shift(self.cases, tuple(weekdays), hours, clock.day_start).sum()),
            "hours": float(self.study.hours[when].sum()),
            "covers": {"weekdays": weekdays, "hours": hours},
        }


def first_slots(live: Clock, clock: Clock) -> IntArray:
    """The slot of `clock` in which each of the `live` one's begins."""
    return ((live.starts - clock.starts[0]) % 24 / clock.slot_hours + 1e-9).astype(int)
