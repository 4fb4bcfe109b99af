"""The columns that say when: of every way to put a moment together, the best."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.incidents.columns import vocabulary as v
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.options import END_ROLES, START_ROLES
from crimeclock.incidents.questions import Question, listing, no_time_of_day
from crimeclock.incidents.times.clocks import read_clocks, seconds_of
from crimeclock.incidents.times.dates import days_in_order
from crimeclock.incidents.times.moments import dated_stamps, month_numbers
from crimeclock.incidents.times.reading import is_dummy
from crimeclock.incidents.times.stamps import Stamps
from crimeclock.incidents.times.zones import says_utc

# What a column's name says that it records, from least to most wanted as the incident's time.
ADMINISTRATIVE, END, REPORTED, DISPATCH, UNSAID, START, OCCURRENCE = range(7)

_STAGES = (
    (v.ADMINISTRATIVE, ADMINISTRATIVE),
    (v.END, END),
    (v.REPORTED, REPORTED),
    (v.DISPATCH, DISPATCH),
    (v.OCCURRENCE, OCCURRENCE),
    (v.START, START),
)
_LAYOUTS = (
    ("datetime",),
    ("date", "time"),
    ("date", "hour", "minute"),
    ("date", "hour"),
    ("year", "month", "day", "time"),
    ("year", "month", "day", "hour", "minute"),
    ("year", "month", "day", "hour"),
)
_CANDIDATES = 6  # a role, which bounds the combinations in a very wide file


class Timing(Column):
    """A column, seen as a possible part of a moment."""

    @cached_property
    def stage(self) -> int:
        words = self.words.replace("last updat", "updat")
        return next((stage for said, stage in _STAGES if said.found_in(words)), UNSAID)

    @cached_property
    def stem(self) -> str:
        return v.TIME_UNITS.removed_from(self.words)

    @cached_property
    def stamps(self) -> Stamps:
        return dated_stamps(self.values)[0]

    @cached_property
    def days(self) -> FloatArray:
        readings = [days_in_order(self.stamps, order) for order in ("dmy", "mdy", "ymd")]
        return np.fmin.reduce(readings)

    @cached_property
    def has_dates(self) -> bool:
        named = self.says(v.DATE) or self.says(v.TIME) or self.says(v.INSTANT)
        if not self._has_digits or (self.is_numeric and not named and self.words not in _ALONE):
            return False
        dates = np.isfinite(self.days).sum()
        if self.is_numeric:  # many a number can pass for a serial date
            return bool(dates >= max(1, 0.9 * np.count_nonzero(self.numbers)))
        return bool(dates >= len(self.values) / 2)

    @cached_property
    def clock(self) -> FloatArray:
        return seconds_of(self.stamps) if self.has_dates else read_clocks(self.values)[0]

    @cached_property
    def has_moments(self) -> bool:
        return self.has_dates and np.isfinite(self.clock).mean() > 0.2 and not is_dummy(self.clock)

    @cached_property
    def has_clocks(self) -> bool:
        if not self._has_digits or self.says(v.DURATION):
            return False
        named = self.says(v.TIME) or self.says(v.HOUR)
        if self.has_dates:  # a time on a dummy day
            return named and self.has_moments and np.nanmax(self.days) == np.nanmin(self.days)
        written = self.share(r"\d:\d\d|(?i)\d ?[ap]\.?m") >= 0.5
        return (named or written) and bool(np.isfinite(self.clock).mean() >= 0.5)

    @property
    def has_hours(self) -> bool:
        return self.has_clocks and self.is_between(0, 24) and bool(np.all(self.numbers % 1 == 0))

    @cached_property
    def is_coarse(self) -> bool:
        """Whether the dates only name each row's week or month."""
        if not self.has_dates:
            return False
        steps = np.diff(np.unique(self.days[np.isfinite(self.days)]))
        firsts = np.mean(
            (self.stamps.day == 1) | (self.stamps.open_order & (self.stamps.month == 1))
        )
        return 1 < len(steps) < len(self.days) / 3 and (firsts == 1 or not np.any(steps % 7))

    @property
    def is_marked(self) -> bool:
        return says_utc(self.name) or (
            self.has_dates and bool(np.isfinite(self.stamps.offset).any())
        )

    @cached_property
    def _has_digits(self) -> bool:
        """False for most text, such as "800 Block of Main St", which spares parsing it."""
        return (
            self.share(r"^\PL*\d\PL*$|^.{0,30}\d.*\d\d$|\d\D{1,12}\d|(?i)\d ?[aph]\.?m?\b") >= 0.5
        )

    def can_be(self, role: str) -> bool:
        match role:
            case "datetime":
                return self.has_moments
            case "date":
                return self.has_dates
            case "time":
                return self.has_clocks and not self.has_hours
            case "hour":
                return self.has_hours
            case "minute":
                return self.says(v.MINUTE) and not self.says(v.DURATION) and self.is_between(0, 59)
            case "year":
                return self.says(v.YEAR) and (self.is_between(1901, 2099) or self.is_between(0, 99))
            case "month":
                return self.says(v.MONTH) and self._has_months()
            case "day":
                weekday = self.says(v.NOT_DAY_OF_MONTH) or (self.is_between(0, 7) and self._is_long)
                return self.says(v.DAY) and not weekday and self.is_between(1, 31)
        return self.share(r"(?i)^[ap]\.? ?m\.?$") >= 0.9

    @property
    def _is_long(self) -> bool:
        return len(self.values) >= 30 and self.numbers.max() <= 7

    def _has_months(self) -> bool:
        months = month_numbers(self.values)
        return len(months) > 0 and bool(np.mean((months >= 1) & (months <= 12)) >= 0.8)


_ALONE = ("day", "dia", "jour", "tag")
Moment = dict[str, Timing]


def choose_times(sample: list[Column], chosen: Mapping[str, str], file: str) -> dict[str, str]:
    columns = {column.name: Timing(column.name, column.cells) for column in sample}
    forced = _forced(columns, chosen)
    refused = {role for role in START_ROLES if chosen.get(role) == ""} - forced.keys()
    taken = {chosen.get(role) for role in END_ROLES}
    usable = [c for c in columns.values() if c.stage > END and c.name not in taken]
    pools = {
        role: [] if role in refused else [forced[role]] if role in forced else _pool(usable, role)
        for role in START_ROLES
    }
    if forced.keys() - {"ampm"} == {"date"} and forced["date"].has_moments:
        pools["datetime"] = pools["date"]
    moments = [moment for moment in _moments(pools, forced) if _covers(moment, forced)]
    if not moments:
        raise _nothing_found(pools, list(columns.values()), file)
    best = max(moments, key=_merit)
    if pools["ampm"]:
        best["ampm"] = max(pools["ampm"], key=lambda column: column.stage == _stage(best))
    rest = [column for column in columns.values() if column not in best.values()]
    return {role: column.name for role, column in best.items()} | _ends(rest, chosen)


def records_the_report(roles: Mapping[str, str]) -> bool:
    names = [roles[role] for role in ("datetime", "date", "time", "hour") if role in roles]
    return any(v.says(name, v.REPORTED) for name in names)


def _forced(columns: Mapping[str, Timing], chosen: Mapping[str, str]) -> Moment:
    """The user's choices, in the roles that their values can play."""
    forced = {role: columns[chosen[role]] for role in START_ROLES if chosen.get(role)}
    if "datetime" in forced and (
        len(forced.keys() - {"ampm"}) > 1 or not forced["datetime"].has_moments
    ):
        forced.setdefault("date", forced.pop("datetime"))
    if "time" in forced and forced["time"].has_moments:
        timed = forced["time"]
        if forced.get("date", timed) is timed and not timed.has_clocks:
            forced.pop("date", None)
            forced["datetime"] = forced.pop("time")
    return forced


def _pool(columns: list[Timing], role: str) -> list[Timing]:
    able = [column for column in columns if column.can_be(role)]
    return sorted(able, key=lambda column: -column.stage)[:_CANDIDATES]


def _moments(pools: Mapping[str, list[Timing]], forced: Moment) -> Iterator[Moment]:
    for layout in _LAYOUTS:
        for parts in product(*(pools[role] for role in layout)):
            # The day of the offence with the hour of the report is no moment at all.
            stages = {min(part.stage, START) for part in parts if part not in forced.values()}
            stages |= {min(part.stage, START) for part in parts} if stages else set()
            if len(set(parts)) == len(parts) and len(stages - {UNSAID}) <= 1:
                yield dict(zip(layout, parts, strict=True))


def _covers(moment: Moment, forced: Moment) -> bool:
    return all(column in moment.values() for role, column in forced.items() if role != "ampm")


def _stage(moment: Moment) -> int:
    return max((part.stage for part in moment.values() if part.stage != UNSAID), default=UNSAID)


def _merit(moment: Moment) -> tuple[float, ...]:
    parts = list(moment.values())
    timed = moment.get("datetime") or moment.get("time") or moment["hour"]
    clock = timed.clock[np.isfinite(timed.clock)]
    filled = min(min(part.filled for part in parts), len(clock) / len(timed.cells))
    return (
        not is_dummy(clock),
        min(len(np.unique(clock)), 3),
        filled >= 0.5,
        not any(part.is_coarse for part in parts),
        not (len(parts) == 1 and timed.has_clocks),
        _stage(moment),
        ("minute" in moment and moment["minute"].stem == timed.stem) or bool(np.any(clock % 3600)),
        len({part.stem for part in parts}) == 1,
        not any(part.is_marked for part in parts),
        round(filled, 1),
        -len(parts),
    )


def _ends(columns: list[Timing], chosen: Mapping[str, str]) -> dict[str, str]:
    ends = [c for c in columns if c.stage == END and not c.says(v.REPORTED)]
    dated = next((c for c in ends if c.has_dates and not c.has_clocks), None)
    timed = next((c for c in ends if c.has_clocks), None)
    found = {"end_date": dated, "end_time": None if dated and dated.has_moments else timed}
    names = {
        role: chosen.get(role, column.name if column else "") for role, column in found.items()
    }
    return {role: name for role, name in names.items() if name}


def _nothing_found(pools: Mapping[str, list[Timing]], columns: list[Timing], file: str) -> Question:
    dates = pools["date"] or (pools["day"] if pools["year"] and pools["month"] else [])
    clocks = pools["time"] + pools["hour"]
    months = [c for c in columns if c.share(r"^(\d{4}[-/]\d\d?|\d\d?[-/]\d{4})$") >= 0.9]
    if dates and not clocks:
        example = dates[0].values[0].as_py() if len(dates[0].values) else ""
        return no_time_of_day(
            file, f"{dates[0].name!r} gives only the day, such as {example[:40]!r}"
        )
    if not clocks and (months or pools["month"]):
        return no_time_of_day(file, f"{(months or pools['month'])[0].name!r} gives only the month")
    if dates:
        problem = (
            f"In {file}, {dates[0].name!r} and {clocks[0].name!r} seem to be different moments"
        )
    else:
        problem = f"No column of {file} could be read as {'a date' if clocks else 'a date or time'}"
        if named := [c for c in columns if c.says(v.DATE) and len(c.values)]:
            problem += f" ({named[0].name!r} has {named[0].values[0].as_py()[:40]!r})"
    return Question(
        f"{problem}. Which columns say when each incident happened?",
        "columns",
        "Name them with --column datetime=NAME, or date=NAME and time=NAME. The columns are "
        f"{listing(column.name for column in columns)}.",
    )
