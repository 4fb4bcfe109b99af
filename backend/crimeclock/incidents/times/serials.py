"""Dates written as one number: Excel serials, Unix times, and digits run together."""

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.incidents.times.stamps import Stamps

DAY = 86_400

_EXCEL_1970 = 25_569
_EXCEL_DAYS = (18_264, 73_051)  # 1950 to 2100
_UNIX_SECONDS = (3e8, 1.99e9)  # 1979 to 2033; above this, ten digits are year, month, day and hour


def fill_from_numbers(stamps: Stamps, numbers: FloatArray) -> str | None:
    """Enter the values that are numbers into `stamps`. Returns what they were taken for."""
    counts = {}
    serial = (numbers >= _EXCEL_DAYS[0]) & (numbers < _EXCEL_DAYS[1])
    if serial.any():
        _enter_instants(stamps, serial, whole_seconds(DAY * (numbers[serial] - _EXCEL_1970)))
        counts["Excel serial dates"] = serial.sum()
    for per_second in (1, 1e3, 1e6, 1e9):
        seconds = numbers / per_second
        if (unix := (seconds >= _UNIX_SECONDS[0]) & (seconds < _UNIX_SECONDS[1])).any():
            _enter_instants(stamps, unix, np.floor(seconds[unix]))
            stamps.offset[unix] = 0
            counts["Unix times, which are in UTC"] = unix.sum()
    _enter_digits(stamps, numbers)
    return max(counts, key=lambda kind: counts[kind], default=None)


def whole_seconds(seconds: FloatArray) -> FloatArray:
    """A time cut to a few decimals falls just short of its minute, and so of its slot."""
    minutes = np.round(seconds / 60) * 60
    return minutes if np.abs(seconds - minutes).max() < 15 else np.round(seconds)


def _enter_instants(stamps: Stamps, rows: BoolArray, seconds: FloatArray) -> None:
    days, clock = np.divmod(seconds.astype(np.int64), DAY)
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    stamps.year[rows], stamps.month[rows] = np.divmod(months.astype(np.int64) + 1970 * 12, 12)
    stamps.month[rows] += 1
    stamps.day[rows] = days - months.astype("datetime64[D]").astype(np.int64) + 1
    stamps.hour[rows], rest = np.divmod(clock, 3600)
    stamps.minute[rows], stamps.second[rows] = np.divmod(rest, 60)


def _enter_digits(stamps: Stamps, numbers: FloatArray) -> None:
    whole = np.where((numbers < 1e14) & (numbers > 0) & (numbers == np.floor(numbers)), numbers, 0)
    digits = whole.astype(np.int64)
    for clock_digits in (0, 2, 4, 6):
        day, clock = np.divmod(digits, 10**clock_digits)
        rows = _is_year(day // 10_000) & (day // 100 % 100 <= 12) & (stamps.year < 0)
        stamps.year[rows], stamps.month[rows], stamps.day[rows] = _pairs(day[rows])
        if clock_digits:
            clock = clock[rows] * 10 ** (6 - clock_digits)
            stamps.hour[rows], stamps.minute[rows], stamps.second[rows] = _pairs(clock)
    rows = (digits > 10**6) & (digits < 32 * 10**6) & _is_year(digits % 10_000) & (stamps.year < 0)
    stamps.year[rows], stamps.open_order[rows] = digits[rows] % 10_000, True
    stamps.day[rows], stamps.month[rows] = np.divmod(digits[rows] // 10_000, 100)


def _is_year(number: IntArray) -> BoolArray:
    return (number >= 1900) & (number < 2100)


def _pairs(digits: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    return digits // 10_000, digits // 100 % 100, digits % 100
