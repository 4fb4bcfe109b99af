"""Each row's local time, and the checks that it really is one."""

from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.options import START_ROLES, ReadOptions
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import Question, counted, listing, no_time_of_day
from crimeclock.incidents.times.moments import MomentReader, Moments
from crimeclock.incidents.times.ranges import split_ranges
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.times.zones import Signs, Zone
from crimeclock.incidents.values.cells import Text, is_blank, mask

_DATE_ROLES = ("datetime", "date", "year", "month", "day")
_LONGEST_DRAW = 7 * DAY  # a longer interval says no more about the hour or the weekday
_MOST_SHIFTS = 6
_AORISTIC_STREAM = 2


def is_dummy(clock: FloatArray) -> bool:
    """Whether the times only pad a date: 23:59 to 00:01, or one hour, give or take summer time."""
    clock = clock[np.isfinite(clock)]
    leeway = 60 if len(clock) >= 8 else 0
    shifted = clock + leeway
    if not len(clock) or np.mean(shifted - DAY * np.floor(shifted / DAY) <= 2 * leeway) >= 0.9:
        return True
    hour = clock / 3600
    hours = np.bincount(hour[hour == np.floor(hour)].astype(int) % 24, minlength=24)
    return len(clock) >= 8 and (hours + np.roll(hours, 1)).max() >= 0.98 * len(clock)


class Times:
    """Drops the rows without a usable time, and gives the local time of the rest."""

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
        self._drop_unusable(moments, {role: cells[name] for role, name in start.items()})
        _check_clock(moments.clock[np.isfinite(moments.seconds)], start, account)
        self.offsets = moments.offset
        self.seconds = self._zone.settle(moments.seconds, moments.offset, signs, account)

    def offer_draw(self) -> None:
        try:
            spans = self._spans()[self._account.kept]
        except InputError:  # the end is not used, so its faults do not matter
            return
        if (share := np.mean(spans > 3600)) >= 0.01:
            self._account.note(
                f"{share:.0%} of rows give a from and a to time over an hour apart. The from time "
                "was used, which places crimes found later, such as burglary, too early. The "
                "aoristic option (--aoristic) draws a time between the two."
            )

    def draw(self, incident: IntArray, seed: int) -> FloatArray:
        """A time at random between from and to. The rows of one incident share their draw."""
        spans = self._spans()
        if not (drawn := int(np.sum(spans[self._account.kept] > 0))):
            raise Question(
                f"{self._account.file} has no to time later than its from time, so there is no "
                "interval to draw from. Which column holds the end?",
                "columns",
                "Name it with --column end_date=NAME or end_time=NAME, or leave out --aoristic.",
            )
        self._account.note(
            f"Times of {counted(drawn)} were drawn at random between from and to (seed {seed})."
        )
        lots = np.random.default_rng([seed, _AORISTIC_STREAM]).random(incident.max() + 1)
        # Whole-hour data stays so, or the rows with no interval would heap on the hour.
        step = 1 if np.any(np.c_[self.seconds, spans][self._account.kept] % 3600) else 3600
        steps = np.minimum(spans, _LONGEST_DRAW) // step + 1
        return self.seconds + step * np.floor(lots[incident] * steps)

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

    def _spans(self) -> FloatArray:
        """Seconds from start to end; 0 where the end is missing or earlier."""
        dated, timed = self._roles.get("end_date"), self._roles.get("end_time")
        if dated:
            end = self._reader.read({"date": dated} | ({"time": timed} if timed else {}))
            if is_dummy(end.clock):
                end.clock[:] = np.nan
        elif timed:
            clock, offset = self._reader.clock(timed)
            end = Moments(self._start.days + (clock < self._start.clock), clock, offset)
        else:
            return np.zeros(len(self.seconds))
        return np.fmax(self._zone.wall_clock(end.seconds, end.offset) - self.seconds, 0)

    def _drop_unusable(self, moments: Moments, texts: dict[str, Text]) -> None:
        dates = [text for role, text in texts.items() if role in _DATE_ROLES]
        clocks = [text for role, text in texts.items() if role in ("time", "hour")]
        shown = list(texts.values())
        if (undated := np.isnan(moments.days)).any():
            self._account.drop("no date", undated & is_blank(dates[0]), shown)
            self._account.drop("unreadable or impossible date", undated, shown)
        if (untimed := np.isnan(moments.clock)).any():
            if clocks:
                self._account.drop("no time of day", untimed & is_blank(clocks[0]), shown)
            self._account.drop("no readable time of day", untimed, shown)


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


def _check_clock(clock: FloatArray, roles: Mapping[str, str], account: Account) -> None:
    columns = listing(dict.fromkeys(roles.values()))
    if is_dummy(clock):
        usual = int(np.median(clock)) // 60
        raise no_time_of_day(
            account.file, f"nearly every time in {columns} is {usual // 60:02}:{usual % 60:02}"
        )
    hours = set(np.flatnonzero(np.bincount((clock / 3600).astype(int))).tolist())
    if len(clock) >= 20 and hours <= set(range(1, 13)) and hours & {1, 2} and hours & {11, 12}:
        raise Question(
            f"The hours in {columns} run only from 1 to 12, with no AM or PM, so morning cannot "
            "be told from evening. Does another column say which?",
            "columns",
            "Name it with --column ampm=NAME, or export the times on the 24-hour clock.",
        )
    if len(clock) >= 40 and max(hours) <= _MOST_SHIFTS and not np.any(clock % 3600):
        raise no_time_of_day(account.file, f"{columns} seem to number shifts, up to {max(hours)}")
    if len(hours) <= min(12, len(clock) / 10):
        account.warn(
            f"Times fall in only {len(hours)} of the day's 24 hours. If they stand for shifts or "
            "bands, the daily profile will show false peaks."
        )
