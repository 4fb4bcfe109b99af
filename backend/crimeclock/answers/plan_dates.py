"""A plan is for a typical week, unless dates are asked for."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, TypeAlias

from crimeclock.answers.dated import chosen_dates
from crimeclock.errors import InputError

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

Dates: TypeAlias = tuple[date | str | None, int]  # the first, and how many


def dates_asked(start: date | str | None, days: int | None) -> Dates | None:
    """None for a typical week. Dates begin the day after the data, and run a week, unless told."""
    return None if start is None and days is None else (start, 7 if days is None else days)


def weekdays_on(fit: "Fit", dates: Dates | None, weekdays: Sequence[int]) -> list[int]:
    """Those of the weekdays that fall on the dates."""
    if dates is None:
        return list(weekdays)
    first, last = chosen_dates(fit, *dates)
    if found := [day for day in weekdays if (day - first.weekday()) % 7 < dates[1]]:
        return found
    raise InputError(
        f"No date from {first} to {last} falls on the weekdays chosen. Choose more days, or other "
        "weekdays."
    )
