"""Calendar days from the numbers of a date, with their order settled over the whole column."""

from typing import NoReturn

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import Question
from crimeclock.incidents.times.patterns import MINGUO
from crimeclock.incidents.times.stamps import Stamps
from crimeclock.incidents.values.cells import Text

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_CENTURY_PIVOT = 69  # as in POSIX: 68 is 2068, and 69 is 1969
_BUDDHIST_YEARS = 543  # before the common era, as Thailand counts
_TYPO_SHARE = 0.01

_MONTH_STARTS = np.arange("1900-01", "2100-02", dtype="datetime64[M]").astype("M8[D]").astype(int)
_COMMON_ERA = np.arange(2601)  # for each year as it may be written
_COMMON_ERA[:_CENTURY_PIVOT] += 2000
_COMMON_ERA[_CENTURY_PIVOT:100] += 1900
_COMMON_ERA[100:140] += MINGUO
_COMMON_ERA[2500:2600] -= _BUDDHIST_YEARS


def days_from_parts(year: IntArray, month: IntArray, day: IntArray) -> FloatArray:
    """Days since 1970; NaN for a date that does not exist, or a filler such as 1900-01-01."""
    year = _COMMON_ERA.take(year, mode="clip") * (year >= 0)
    real = (year > 1900) & (year < 2100) & (month >= 1) & (month <= 12)
    months = (12 * (year - 1900) + month - 1) * real
    days = _MONTH_STARTS[months] + day - 1
    return np.where(real & (day >= 1) & (days < _MONTH_STARTS[months + 1]), days, np.nan)


def days_in_order(stamps: Stamps, order: str) -> FloatArray:
    year, month, day, free = stamps.year, stamps.month, stamps.day, stamps.open_order
    if order == "mdy":
        month, day = np.where(free, day, month), np.where(free, month, day)
    elif order == "ymd":
        year, day = np.where(free, day, year), np.where(free, year, day)
    return days_from_parts(year, month, day)


def likeliest_days(stamps: Stamps) -> FloatArray:
    """In the order that explains most values within the fewest days. For a sample, not to keep."""
    if not stamps.open_order.any():
        return days_in_order(stamps, "dmy")

    def misfit(days: FloatArray) -> tuple[int, float]:
        read = days[np.isfinite(days)]
        return -len(read), float(np.ptp(read)) if len(read) else 0

    return min((days_in_order(stamps, order) for order in _ORDER_NAMES), key=misfit)


def settle_days(
    stamps: Stamps, text: Text, column: str, order: str | None, account: Account
) -> tuple[FloatArray, str | None]:
    """Each value's day, and the order that was used if the values left it open."""
    free = stamps.open_order
    if not free.any():
        return days_in_order(stamps, "dmy"), None
    readings = {name: days_in_order(stamps, name) for name in _ORDER_NAMES}
    fitting = _fitting_orders({name: days[free] for name, days in readings.items()})
    given = order
    if order is None:
        _refuse_mixture(readings, text, column)
        if len(fitting) > 1:
            _ask({name: readings[name] for name in fitting}, text, column)
        order = fitting[0]
    elif np.isnan(readings[order][free]).mean() > 0.2 + np.isnan(readings[fitting[0]][free]).mean():
        example = text[int(np.argmax(free & np.isnan(readings[order])))].as_py()
        raise Question(
            f"The dates in {column!r} are not {_ORDER_NAMES[order]}: one is {example!r}.",
            "date_order",
            f"Give --date-order {fitting[0]}.",
            {name: _ORDER_NAMES[name].capitalize() for name in fitting},
        )
    if not given:
        account.settled["date_order"] = order
        account.note(f"Dates in {column!r} were read {_ORDER_NAMES[order]}.")
    return _undo_spreadsheet_swap(stamps, readings[order], column, account), order


def _fitting_orders(readings: dict[str, FloatArray]) -> list[str]:
    """The orders that explain the values, best first. Orders that agree count as one."""
    failures = {name: int(np.isnan(days).sum()) for name, days in readings.items()}
    best, *others = sorted(readings, key=lambda name: failures[name])
    allowed = failures[best] + _TYPO_SHARE * len(readings[best])
    fitting = [best] + [
        name
        for name in others
        if failures[name] <= allowed
        and failures[name] < len(readings[name])
        and not np.array_equal(readings[name], readings[best], equal_nan=True)
    ]
    if "ymd" in fitting and len(fitting) > 1:
        # Days taken for years scatter a file over decades.
        spans = {name: np.nanmax(readings[name]) - np.nanmin(readings[name]) for name in fitting}
        fitting = [name for name in fitting if spans[name] <= 3 * min(spans.values()) + 1500]
    return fitting


def _refuse_mixture(readings: dict[str, FloatArray], text: Text, column: str) -> None:
    day_first, month_first, year_first = (np.isfinite(readings[name]) for name in _ORDER_NAMES)
    only = [day_first & ~month_first, month_first & ~day_first]
    fewer, more = sorted(int(rows.sum()) for rows in only)
    if (
        fewer > max(1, 2 * _TYPO_SHARE * more)
        and year_first.sum() < (day_first | month_first).sum()
    ):
        one, other = (text[int(np.argmax(rows))].as_py() for rows in only)
        raise InputError(
            f"{column!r} mixes day-first dates such as {one!r} with month-first dates such as "
            f"{other!r}, so a date like 03/04 could be either. Export it with dates as 2024-04-03."
        )


def _ask(readings: dict[str, FloatArray], text: Text, column: str) -> NoReturn:
    table = np.array(list(readings.values()))
    row = int(np.argmax(np.ptp(table, axis=0) > 0))
    choices = {name: _ORDER_NAMES[name].capitalize() for name in readings}
    for name, days in readings.items():
        if np.isfinite(days[row]):
            day = np.datetime64(int(days[row]), "D").item()
            choices[name] += f": {day.day} {day:%B %Y}"
    ways = " or ".join(_ORDER_NAMES[name] for name in readings)
    raise Question(
        f"The dates in {column!r} can be read {ways}. Which day is {text[row].as_py()!r}?",
        "date_order",
        f"Give --date-order {' or '.join(readings)}.",
        choices,
    )


def _undo_spreadsheet_swap(
    stamps: Stamps, days: FloatArray, column: str, account: Account
) -> FloatArray:
    """A spreadsheet in the other order converts what it can, wrongly, and leaves the rest."""
    left = stamps.open_order & np.isfinite(days)
    converted = ~stamps.open_order & np.isfinite(days)
    if min(left.sum(), converted.sum()) < 5 or stamps.day[converted].max() > 12:
        return days
    if np.maximum(stamps.day, stamps.month)[left].min() <= 12:
        return days
    account.warn(
        f"In {column!r} a spreadsheet converted only the dates up to the 12th, which exchanges "
        "their day and month. They were changed back. Check the period."
    )
    return np.where(converted, days_from_parts(stamps.year, stamps.day, stamps.month), days)
