"""One moment a row, as written, from whichever columns hold it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.times.clocks import read_clocks, seconds_of, with_half
from crimeclock.incidents.times.dates import days_from_parts, settle_days
from crimeclock.incidents.times.patterns import half_of_day
from crimeclock.incidents.times.serials import DAY, fill_from_numbers
from crimeclock.incidents.times.spellings import respelt, with_year
from crimeclock.incidents.times.stamps import ABSENT, Stamps, read_stamps
from crimeclock.incidents.times.zones import Zone, says_utc
from crimeclock.incidents.values.calendar_words import month_number
from crimeclock.incidents.values.cells import Text, distinct
from crimeclock.incidents.values.numbers import is_rounded, plain_numbers


@dataclass
class Moments:
    """NaN where a part is missing."""

    days: FloatArray  # since 1970
    clock: FloatArray  # seconds since midnight
    offset: FloatArray  # seconds east of UTC

    @property
    def seconds(self) -> FloatArray:
        return DAY * self.days + self.clock


def dated_stamps(text: Text) -> tuple[Stamps, str | None]:
    """Stamps from text or from numbers, and what the numbers were taken for."""
    text = respelt(text)
    stamps = read_stamps(text)
    numbers = np.full(len(text), np.nan)
    if (undated := stamps.year == ABSENT).any():
        numbers[undated] = plain_numbers(text.filter(undated))
        numbers[is_rounded(text)] = np.nan
    if np.isfinite(numbers).sum() <= len(text) / 20:  # a stray number among dates is no date
        return stamps, None
    return stamps, fill_from_numbers(stamps, numbers)


def month_numbers(text: Text) -> FloatArray:
    """From 3, "March" or "03 - Mar"."""
    values, index = distinct(text)
    months = plain_numbers(values)
    for at in np.flatnonzero(np.isnan(months))[:1000]:
        months[at] = month_number(values[at].as_py().strip("0123456789 -_./")) or np.nan
    return months[index]


class MomentReader:
    """Reads the start and then the end, which shares the start's order of day and month."""

    def __init__(
        self, cells: Mapping[str, Text], order: str | None, zone: Zone, account: Account
    ) -> None:
        self._cells, self._order, self._zone, self._account = cells, order, zone, account

    def aside(self) -> "MomentReader":
        """The same, but what it notes and settles stays out of the account."""
        return MomentReader(self._cells, self._order, self._zone, Account(self._account.file, 0))

    def read(self, roles: Mapping[str, str]) -> Moments:
        dated = roles.get("datetime") or roles.get("date")
        moments = self._dated(dated, roles.get("year")) if dated else self._from_parts(roles)
        if timed := roles.get("time") or roles.get("hour"):
            clock, offset = self.clock(timed)
            if "minute" in roles:
                minute = plain_numbers(self._cells[roles["minute"]])
                clock = clock + 60 * np.where((minute >= 0) & (minute < 60), minute, np.nan)
            moments = Moments(self._local_days(moments, clock), clock, offset)
        if "ampm" in roles:
            values, index = distinct(self._cells[roles["ampm"]])
            halves = [half_of_day(f"9 {value}") for value in values.to_pylist()]
            moments.clock = with_half(moments.clock, np.array(halves)[index])
        return moments

    def clock(self, column: str) -> tuple[FloatArray, FloatArray]:
        values, index = distinct(self._cells[column])
        clock, offset, meaning = read_clocks(values)
        if meaning not in (None, "hours"):
            self._account.note(f"The numbers in {column!r} were read as {meaning}.")
        return clock[index], _offsets(offset, column)[index]

    def _dated(self, column: str, year: str | None) -> Moments:
        text = self._cells[column]
        values, index = distinct(with_year(text, self._cells[year]) if year else text)
        stamps, meaning = dated_stamps(values)
        if meaning:
            self._account.note(f"The numbers in {column!r} were read as {meaning}.")
        days, order = settle_days(stamps, values, column, self._order, self._account)
        self._order = order or self._order
        return Moments(
            days[index], seconds_of(stamps)[index], _offsets(stamps.offset, column)[index]
        )

    def _from_parts(self, roles: Mapping[str, str]) -> Moments:
        year, day = (plain_numbers(self._cells[roles[part]]) for part in ("year", "day"))
        month = month_numbers(self._cells[roles["month"]])
        days = days_from_parts(*map(whole_numbers, (year, month, day)))
        return Moments(days, np.full(len(days), np.nan), np.full(len(days), np.nan))

    def _local_days(self, dated: Moments, clock: FloatArray) -> FloatArray:
        """Beside a local time, a date may be local midnight in UTC, and so name the day before."""
        if np.isnan(dated.offset).all():
            return dated.days
        local = self._zone.wall_clock(dated.seconds, dated.offset)

        def agreement(seconds: FloatArray) -> int:
            hour = seconds % DAY // 3600
            return int(np.sum((hour == 0) | (hour == clock // 3600)))

        if agreement(local) <= agreement(dated.seconds):
            return dated.days
        return np.where(np.isnan(local), dated.days, local // DAY)


def _offsets(offset: FloatArray, column: str) -> FloatArray:
    return np.nan_to_num(offset) if says_utc(column) else offset


def whole_numbers(numbers: FloatArray) -> IntArray:
    usable = (numbers >= 0) & (numbers < 10_000) & (numbers == np.floor(numbers))
    return np.where(usable, numbers, ABSENT).astype(np.int32)
