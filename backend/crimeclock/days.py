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
DAY_START = 2  # the hour at which a weekday begins, unless a fit says otherwise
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


def weekdays_in_words(weekdays: Iterable[int]) -> str:
    """Such as "Friday and Saturday" or "Monday to Friday". None means every day."""
    days = {day % 7 for day in weekdays}
    if len(days) in (0, 7):
        return "Every day"
    firsts = sorted(day for day in days if (day - 1) % 7 not in days)
    names = [WEEKDAY_NAMES[day] for day in sorted(days, key=lambda day: (day - firsts[0]) % 7)]
    if len(firsts) == 1 and len(days) > 2:
        return f"{names[0]} to {names[-1]}"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def shift_days(weekdays: Iterable[int], start: float, day_start: float = DAY_START) -> str:
    """The days on which a shift begins. Saturday's from 00:00 begins on Sunday."""
    days = set(weekdays)
    if len(days) in (0, 7) or start % 24 >= day_start:
        return weekdays_in_words(days)
    nights = f"{weekdays_in_words(days)} night{'s' * (len(days) > 1)}"
    return f"{weekdays_in_words(day + 1 for day in days)} ({nights})"


def hours_in_words(hours: tuple[float, float], dash: str = "-") -> str:
    return dash.join(map(hour_label, hours))


def shift_in_words(
    weekdays: Iterable[int],
    hours: tuple[float, float] | None,
    day_start: float = DAY_START,
    dash: str = "-",
) -> str:
    """Such as "Friday 22:00-03:00". Whatever does not narrow the week is left out."""
    days = set(weekdays)
    named = shift_days(days, hours[0] if hours else day_start, day_start)
    return f"{named * (0 < len(days) < 7)} {hours_in_words(hours, dash) if hours else ''}".strip()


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
