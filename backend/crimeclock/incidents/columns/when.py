"""The columns that say when: of every way to put a moment together, the best."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from crimeclock.incidents.columns import vocabulary as v
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.timing import END, START, UNSAID, Timing
from crimeclock.incidents.options import END_ROLES, START_ROLES
from crimeclock.incidents.reporting.questions import Question, listing, no_time_of_day
from crimeclock.incidents.times.reading import is_dummy
from crimeclock.incidents.times.serials import DAY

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
    """Sound values first; then what the names say; then precision, local time and simplicity."""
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
        _overrules_its_date(moment),
        -len(parts),
    )


def _overrules_its_date(moment: Moment) -> bool:
    """A column made for the time of day is believed over other times inside the date."""
    if moment.keys() != {"date", "time"} or not moment["date"].has_moments:
        return False
    inside, beside = (np.histogram(part.clock, 24, (0, DAY))[0] for part in moment.values())
    return not moment["date"].is_marked and np.abs(inside - beside).sum() > 0.2 * beside.sum()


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
        unread = [c for c in columns if c.says(v.TIME) and c not in dates and not c.has_clocks]
        shown = " and ".join(column.quoted() for column in (dates[0], *unread[:1]))
        return no_time_of_day(file, f"{shown}, which gives only the day")
    if not clocks and (months or pools["month"]):
        return no_time_of_day(file, f"{(months or pools['month'])[0].name!r} gives only the month")
    if dates:
        problem = (
            f"In {file}, {dates[0].name!r} and {clocks[0].name!r} seem to be different moments"
        )
    else:
        problem = f"No column of {file} could be read as {'a date' if clocks else 'a date or time'}"
        if named := [c for c in columns if c.says(v.DATE) and len(c.values)]:
            problem += f" ({named[0].quoted()})"
    return Question(
        f"{problem}. Which columns say when each incident happened?",
        "columns",
        "Name them with --column datetime=NAME, or date=NAME and time=NAME. The columns are "
        f"{listing(column.name for column in columns)}.",
    )
