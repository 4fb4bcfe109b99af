"""What each recorded mark of a trace counts, as fields of a query, so that it opens its cases."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from crimeclock_frontend.figures.text import literal

Cover = dict[str, Any]


def covering(marks: Iterable[Cover], crime_type: str | None = None) -> dict[str, Any]:
    """For a trace, in the order of its points."""
    return {"meta": {"covers": list(marks), "crimeType": crime_type and literal(crime_type)}}


def days_of(first: date, last: date) -> Cover:
    return {"first": f"{first:%Y-%m-%d}", "last": f"{last:%Y-%m-%d}"}


def hours_of(weekday: int | None, start: float | None = None, length: float = 1) -> Cover:
    """A shift as a query has it. With no `start`, the whole weekday."""
    days = {} if weekday is None else {"weekdays": [weekday]}
    hours = {} if start is None else {"hours": [float(start), float(start + length) % 24]}
    return days | hours
