"""A stored fit, for the dates that an address names."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self

from crimeclock.answers.dated import as_date, on_dates
from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.records import JobRecord

_dated = Cache[Fit](4)


@dataclass(frozen=True)
class Dates:
    start: date
    days: int

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Self | None:
        """From `from` and `days`. Without `from`, None: the typical week."""
        if "from" not in query:
            return None
        if not (days := query.get("days", "7")).isdecimal() or len(days) > 6:
            raise InputError(f"The days must be a whole number, such as 7, not {days!r}.")
        return cls(as_date(query["from"]), int(days))

    def times(self, weekday: int) -> int:
        """How often a weekday comes round."""
        return len(range((weekday - self.start.weekday()) % 7, self.days, 7))


def fit_on(dates: Dates | None, job: JobRecord, fit: Fit) -> Fit:
    """The job's fit, or one whose typical week is that of the dates."""
    if dates is None:
        return fit
    key = f"{job.id} {job.revision} {dates}"
    return _dated.get(key, lambda: on_dates(fit, dates.start, dates.days))
