"""The sheet's three spans, and the earlier dates that each is set beside."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from crimeclock.days import Span

_LEAST_RECORDED = 0.9  # of the earlier days, within the records, for them to be worth showing


@dataclass(frozen=True)
class Column:
    name: str  # "7 days", "28 days" or "year"
    now: Span
    before: Span | None  # None where the records do not reach back so far
    against: Literal["last year", "period before"] | None

    @property
    def title(self) -> str:
        return "Year to date" if self.name == "year" else self.name

    @property
    def heads(self) -> tuple[str, str]:
        """Of the two counts."""
        if self.before and self.against == "last year":
            return str(self.now[1].year), str(self.before[1].year)
        return "Now", "Before"


def columns_to(last: date, opening: date) -> tuple[Column, ...]:
    """For records that begin on the day `opening`."""
    firsts = {
        "7 days": last - timedelta(6),
        "28 days": last - timedelta(27),
        "year": last.replace(month=1, day=1),
    }
    return tuple(_column(name, (first, last), opening) for name, first in firsts.items())


def length(span: Span) -> int:
    return (span[1] - span[0]).days + 1


def _column(name: str, now: Span, opening: date) -> Column:
    def is_recorded(span: Span) -> bool:
        return length((opening, span[1])) >= _LEAST_RECORDED * length(span)

    if is_recorded(before := _a_year_before(now)):
        return Column(name, now, before, "last year")
    step = timedelta(length(now))
    if is_recorded(before := (now[0] - step, now[1] - step)):
        return Column(name, now, before, "period before")
    return Column(name, now, None, None)


def _a_year_before(span: Span) -> Span:
    """The same calendar dates, less a 29 February."""
    first, last = span
    first += timedelta((first.month, first.day) == (2, 29))
    last -= timedelta((last.month, last.day) == (2, 29))
    return first.replace(year=first.year - 1), last.replace(year=last.year - 1)
