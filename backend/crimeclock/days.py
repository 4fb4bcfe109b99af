"""Days: their names and hours, and runs of them, such as a period and the gaps in it."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import TypeAlias

import numpy as np

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.errors import InputError

Span: TypeAlias = tuple[date, date]  # the first and the last day

DAY = 1440  # minutes
WEEK = 7 * DAY
_EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday
LATE_DAYS = 14  # at the end of an export, which may be short of reports
WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def hour_label(hour: float) -> str:
    minutes = round(hour * 60) % DAY
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def weekday_number(weekday: int | str) -> int:
    """0 for Monday, from that number or from the first letters of the name."""
    for number, name in enumerate(WEEKDAY_NAMES):
        text = str(weekday).strip().lower()
        if text == str(number) or (len(text) >= 2 and name.lower().startswith(text)):
            return number
    raise InputError(f"{weekday!r} is not a weekday. Use a name such as Fri, or 0 (Monday) to 6.")


def week_minutes(times: np.ndarray, day_start: float) -> IntArray:
    """Minutes since the last Monday began, at the hour `day_start`."""
    minutes = np.asarray(times).astype("datetime64[m]").astype(np.int64)
    return (minutes + _EPOCH_WEEKDAY * DAY - round(day_start * 60)) % WEEK


def covered_days(period: Span, gaps: Iterable[Span] = ()) -> BoolArray:
    """[D]: whether each day of the period is outside every gap."""
    first, last = period
    covered = np.ones(max((last - first).days + 1, 0), bool)
    for start, end in gaps_within(period, gaps):
        covered[(start - first).days : (end - first).days + 1] = False
    return covered


def gaps_within(period: Span, gaps: Iterable[Span]) -> tuple[Span, ...]:
    cut = ((max(start, period[0]), min(end, period[1])) for start, end in gaps)
    return tuple((start, end) for start, end in cut if start <= end)


def runs_of(chosen: BoolArray, first: date) -> tuple[Span, ...]:
    """The runs of chosen days, among [D] days from `first`."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist()
    return tuple((first + timedelta(start), first + timedelta(end - 1)) for start, end in edges)


def span_texts(span: Span) -> list[str]:
    return [day.isoformat() for day in span]


def read_span(texts: Iterable[str]) -> Span:
    first, last = map(date.fromisoformat, texts)
    return first, last
