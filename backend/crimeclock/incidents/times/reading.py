"""Each row's local time, and the checks that it really is one."""

from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.options import START_ROLES, ReadOptions
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import Question, counted, listing, only_months
from crimeclock.incidents.times.moments import MomentReader, Moments
from crimeclock.incidents.times.ranges import split_ranges
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.times.zones import Signs, Zone
from crimeclock.incidents.values.cells import Text, is_blank, mask

_DATE_ROLES = ("datetime", "date", "year", "month", "day")
_MOST_SHIFTS = 6
_LONGEST_WINDOW = 366 * DAY


def is_dummy(clock: FloatArray) -> bool:
    """Whether the times only pad a date: 23:59 to 00:01, or one hour, give or take summer time."""
    clock = clock[np.isfinite(clock)]
    leeway = 60 if len(clock) >= 8 else 0
    shifted = clock + leeway
    if not len(clock) or np.mean(shifted - DAY * np.floor(shifted / DAY) <= 2 * leeway) >= 0.9:
        return True
    hour = np.round(clock / 60) / 60
    hours = np.bincount(hour[hour == np.floor(hour)].astype(int) % 24, minlength=24)
    return len(clock) >= 8 and (hours + np.roll(hours, 1)).max() >= 0.98 * len(clock)


class Times:
    """Drops the rows without a date. A row without a time of day is put at 00:00 of its date."""

    def __init__(
        self,
        cells: Mapping[str, Text],
        roles: Mapping[str, str],
        options: ReadOptions,
        centre: tuple[float, float],
        signs: Signs,
        account: Account,
    ) -> None:
        cells, self._roles = _with_ranges_split(cells, roles)
        self._account = account
        self._zone = Zone(options.timezone, *centre)
        self._reader = MomentReader(cells, options.date_order, self._zone, account)
        start = {role: name for role, name in roles.items() if role in START_ROLES}
        self._start = moments = self._reader.read(start)
        texts = {role: cells[name] for role, name in start.items()}
        _drop_undated(moments, texts, account)
        self.offsets = moments.offset
        self.timed = _timed(moments, start, texts, account)
        if (self.timed & account.kept).any():
            days = moments.days
            local = self._zone.settle(moments.seconds, moments.offset, signs, account)
        else:
            days, local = self._padded_days(moments), moments.seconds
            self.timed[:] = False
        self.seconds = np.where(self.timed, local, DAY * days)

    def windows(self) -> IntArray:
        """Seconds from each from time to its to time; 0 where that is missing or earlier."""
        account = self._account
        try:
            spans = self._spans()
        except InputError as error:
            account.note(f"The to times were not used. {error}")
            spans = None
        if spans is None or not (timed := self.timed & account.counted).any():
            return np.zeros(len(self.seconds), np.int32)
        missing, backward = (int(np.sum(rows & timed)) for rows in (np.isnan(spans), spans < 0))
        faults = [f"{counted(missing)} with no to time"] * bool(missing)
        faults += [f"{counted(backward)} whose to time is before the from time"] * bool(backward)
        if faults:
            say = account.warn if backward >= 0.05 * timed.sum() else account.note
            say(f"The from time stands alone in {', and in '.join(faults)}.")
        return np.where(timed, np.nan_to_num(spans).clip(0, _LONGEST_WINDOW), 0).astype(np.int32)

    def days_until(self, column: str) -> FloatArray:
        """From each row's date to that in another column. NaN where that cannot be read."""
        try:
            then = self._reader.aside().read({"date": column})
        except InputError:  # the rows can do without it
            return np.full(len(self.seconds), np.nan)
        if is_dummy(then.clock):
            return then.days - self.seconds // DAY
        days = self._zone.wall_clock(then.seconds, then.offset) // DAY
        return np.where(np.isnan(days), then.days, days) - self.seconds // DAY

    def _spans(self) -> FloatArray | None:
        """Seconds from start to end, if the file has ends."""
        dated, timed = self._roles.get("end_date"), self._roles.get("end_time")
        if dated:
            end = self._reader.read({"date": dated} | ({"time": timed} if timed else {}))
            if is_dummy(end.clock):
                end.clock[:] = np.nan
        elif timed:
            clock, offset = self._reader.clock(timed)
            end = Moments(self._start.days + (clock < self._start.clock), clock, offset)
        else:
            return None
        spans = self._zone.wall_clock(end.seconds, end.offset) - self.seconds
        # A to date with no time still tells a window of days from a moment.
        at_least = DAY * end.days - self.seconds
        return np.where(np.isnan(spans) & (at_least >= DAY), at_least, spans)

    def _padded_days(self, moments: Moments) -> FloatArray:
        """A date with no time may be written as local midnight in UTC, or a second short of it."""
        local = self._zone.wall_clock(moments.seconds, moments.offset)
        nearest = np.round(local / DAY)
        moved = (local != moments.seconds) & (moments.clock > 60) & (moments.clock < DAY - 60)
        return np.where(moved & (np.abs(local - DAY * nearest) <= 3660), nearest, moments.days)


def _drop_undated(moments: Moments, texts: dict[str, Text], account: Account) -> None:
    dates = [text for role, text in texts.items() if role in _DATE_ROLES]
    if (undated := np.isnan(moments.days)).any():
        account.drop("no date", undated & is_blank(dates[0]), list(texts.values()))
        account.drop("unreadable or impossible date", undated, list(texts.values()))


def _timed(
    moments: Moments, roles: Mapping[str, str], texts: dict[str, Text], account: Account
) -> BoolArray:
    timed, shown = np.isfinite(moments.seconds), list(texts.values())
    if why := _why_no_clock(moments.clock[timed], roles, account):
        dates = moments.days[np.isfinite(moments.days)].astype(np.int64).view("datetime64[D]")
        if len(dates) >= 20 and np.all(dates == dates.astype("datetime64[M]")):
            raise only_months(account.file, "every date is the first of a month")
        account.warn(
            f"{account.file} has no time of day: {why}. Maps, plans and forecasts are for whole "
            "days. If a column does hold the time, choose it (--column time=NAME)."
        )
        account.lack("no time of day", account.kept, shown)
        return np.zeros(len(timed), bool)
    if not timed.all():
        for role in texts.keys() & {"time", "hour"}:
            account.lack("no time of day", ~timed & is_blank(texts[role]), shown)
        account.lack("no readable time of day", ~timed, shown)
    return timed


def _with_ranges_split(
    cells: Mapping[str, Text], roles: Mapping[str, str]
) -> tuple[Mapping[str, Text], Mapping[str, str]]:
    """A column of ranges becomes its from times, and its to times a column of their own."""
    for role in ("datetime", "time", "hour"):
        if role in roles and (parts := split_ranges(cells[roles[role]], role != "datetime")):
            (start, end), name = parts, f"{roles[role]} (to)"
            dated = mask(pc.match_substring_regex(end, r"\d[-/ ].*\d[ T,]+\d\d?[:h]")).any()
            ends = {"end_date" if dated else "end_time": name}
            cells = {**cells, roles[role]: start, name: end}
            return cells, roles if {"end_date", "end_time"} & roles.keys() else {**roles, **ends}
    return cells, roles


def _why_no_clock(clock: FloatArray, roles: Mapping[str, str], account: Account) -> str | None:
    columns = listing(dict.fromkeys(roles.values()))
    if not len(clock):
        return f"no more than the day can be read in {columns}"
    if is_dummy(clock):
        usual = int(np.median(clock)) // 60
        return f"nearly every time in {columns} is {usual // 60:02}:{usual % 60:02}"
    hours = set(np.flatnonzero(np.bincount((clock / 3600).astype(int))).tolist())
    if len(clock) >= 20 and hours <= set(range(1, 13)) and hours & {1, 2} and hours & {11, 12}:
        raise Question(
            f"The hours in {columns} run only from 1 to 12, with no AM or PM, so morning cannot "
            "be told from evening. Does another column say which?",
            "columns",
            "Name it with --column ampm=NAME, or export the times on the 24-hour clock.",
        )
    if len(clock) >= 40 and max(hours) <= _MOST_SHIFTS and not np.any(clock % 3600):
        return f"{columns} seem to number shifts, up to {max(hours)}"
    if len(hours) <= min(12, len(clock) / 10):
        account.warn(
            f"Times fall in only {len(hours)} of the day's 24 hours. If they stand for shifts or "
            "bands, the daily profile will show false peaks."
        )
    return None
