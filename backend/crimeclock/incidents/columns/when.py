"""The columns that say when: of every way to put a moment together, the best."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.moment import Moment
from crimeclock.incidents.columns.no_time import dates_alone
from crimeclock.incidents.columns.rivals import Choice, names_of
from crimeclock.incidents.columns.timing import END, OCCURRENCE, START, UNSAID, Timing
from crimeclock.incidents.options import END_ROLES, START_ROLES
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.times.spellings import with_year
from crimeclock.incidents.times.zones import says_utc
from crimeclock.incidents.values import vocabulary as v

_LAYOUTS = (
    ("datetime",),
    ("date", "time"),
    ("date", "hour", "minute"),
    ("date", "hour"),
    ("year", "month", "day", "time"),
    ("year", "month", "day", "hour", "minute"),
    ("year", "month", "day", "hour"),
)
_CANDIDATES = 8  # a role, which bounds the combinations in a very wide file
_PEERS = 12
_NOTABLE = 0.1  # of the rows, in which another moment must differ to be worth a word

Parts = dict[str, Timing]


def choose_times(sample: list[Column], chosen: Mapping[str, str], file: str) -> Choice:
    columns = {column.name: Timing(column) for column in sample}
    ranked, pools = _ranked(columns, chosen)
    if not ranked:
        if any(column.lacks_year for column in columns.values()) and pools["year"]:
            return _with_a_year(columns, pools, chosen, file)
        return Choice(dates_alone(pools, list(columns.values()), file))
    best = _best(ranked)
    roles = best.roles
    if pools["ampm"]:
        roles["ampm"] = max(pools["ampm"], key=lambda column: column.stage == best.stage).name
    rest = [column for column in columns.values() if column.name not in roles.values()]
    choice = Choice(roles | _ends(rest, chosen))
    forced = any(chosen.get(role) for role in START_ROLES)
    others = _ranked(columns, {})[0] if forced else ranked
    for other in _peers(best, others):
        if (share := best.differs_from(other)) >= _NOTABLE:
            in_doubt = not forced and other.stage >= best.stage and not best.precedes(other)
            choice.add_rival(
                other.roles,
                f"Times were taken from {names_of(best.roles)}. {names_of(other.roles)} would "
                f"fit too, and gives another time in {share:.0%} of rows",
                in_doubt,
            )
            break
    return choice


def repeats_a_plain_clock(sample: list[Column], roles: Mapping[str, str]) -> bool:
    """Whether times that are marked with a zone stand, digit for digit, in a column with none."""
    stamps = next((Timing(c) for c in sample if c.name == roles.get("datetime")), None)
    if stamps is None or not stamps.is_marked or says_utc(stamps.name):
        return False
    written = stamps.by_row(stamps.clock) // 60
    plain = (c for c in map(Timing, sample) if c.has_clocks and not c.is_marked)
    return any(np.mean(c.by_row(c.clock) // 60 == written) >= 0.8 for c in plain)


def doubt_about(roles: Mapping[str, str]) -> str | None:
    """A warning, if the names say that the times are not those of the incident itself."""
    names = [roles[role] for role in ("datetime", "date", "time", "hour") if role in roles]
    if any(v.says(name, v.ADMINISTRATIVE) or v.says(name, v.END) for name in names):
        return (
            f"The times are from {names[0]!r}, which by its name records something after the "
            "incident. Check that it is close enough."
        )
    if any(v.says(name, v.REPORTED) for name in names):
        return (
            "The times are those of the report, as no time of occurrence was found or chosen. "
            "Reports lag, and gather in waking hours."
        )
    return None


def _ranked(
    columns: Mapping[str, Timing], chosen: Mapping[str, str]
) -> tuple[list[Moment], dict[str, list[Timing]]]:
    """The moments that honour the user's choices, best first by their names, and their parts."""
    forced = _forced(columns, chosen)
    refused = {role for role in START_ROLES if chosen.get(role) == ""} - forced.keys()
    free = [c for c in columns.values() if c.name not in map(chosen.get, END_ROLES)]
    usable = [column for column in free if column.stage > END]
    if not any(column.has_dates or column.can_be("year") for column in usable):
        usable += [c for c in free if c.stage <= END and c.has_moments and not c.is_batch]
    pools = {
        role: [] if role in refused else [forced[role]] if role in forced else _pool(usable, role)
        for role in START_ROLES
    }
    if forced.keys() - {"ampm"} == {"date"} and forced["date"].has_moments:
        pools["datetime"] = pools["date"]
    order = list(columns.values())

    def merit(moment: Moment) -> tuple[float, ...]:
        """Sound values; then what the names say; then precision, local time and simplicity."""
        parts = moment.parts.values()
        return (
            *moment.soundness,
            moment.stage,
            moment.has_minutes,
            moment.is_paired,
            not any(part.is_marked for part in parts),
            round(moment.filled, 1),
            _overrules_its_date(moment, pools["date"]),
            -len(parts),
            -np.ptp([order.index(part) for part in parts]),
        )

    moments = [Moment(parts) for parts in _combinations(pools, forced) if _covers(parts, forced)]
    return sorted(moments, key=merit, reverse=True), pools


def _best(ranked: list[Moment]) -> Moment:
    """The values overrule names that do not say "occurred": the incident comes first."""
    best = ranked[0]
    for other in _peers(best, ranked):
        if other.filled < best.filled - 0.1 or other.has_minutes < best.has_minutes:
            continue
        earlier = other.precedes(best) and (best.stage < START or other.stage >= START)
        # A column made for the time of day goes with its own date, not with an unrelated stamp.
        made_for_it = (
            other.stage == best.stage
            and len(best.parts) == 1 < len(other.parts)
            and best.differs_from(other) > 0.5
            and not best.precedes(other)
        )
        if earlier or made_for_it:
            best = other
    return best


def _peers(best: Moment, ranked: list[Moment]) -> list[Moment]:
    def is_peer(other: Moment) -> bool:
        shares_a_part = set(other.parts.values()) & set(best.parts.values())
        if (date := other.parts.get("date")) and date.is_marked and date.has_moments:
            return False  # a day in UTC with the local time
        belongs_together = other.is_paired or not (best.is_paired and shares_a_part)
        return other.roles != best.roles and belongs_together and other.soundness >= best.soundness

    return list(filter(is_peer, ranked))[:_PEERS]


def _with_a_year(
    columns: Parts, pools: Mapping[str, list[Timing]], chosen: Mapping[str, str], file: str
) -> Choice:
    """The last resort: dates such as "Apr 5", and the year in a column of its own."""
    yearless = [column for column in columns.values() if column.lacks_year]
    year = pools["year"][0]
    whole = {c.name: Column(c.name, with_year(c.cells, year.cells)) for c in yearless}
    rest = [whole.get(name, column) for name, column in columns.items() if column is not year]
    choice = choose_times(
        [Column(column.name, column.cells) for column in rest], {**chosen, "year": ""}, file
    )
    return Choice(choice.roles | {"year": year.name})


def _forced(columns: Mapping[str, Timing], chosen: Mapping[str, str]) -> Parts:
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
    """Without load stamps, which name a few days or a few hours while other columns range."""
    able = [column for column in columns if column.can_be(role)]
    if role not in ("datetime", "date", "time"):
        return _likeliest(able)
    dated = [column for column in columns if column.has_dates]
    timed = any(column.has_clocks for column in columns)
    ranging = [c for c in dated if c.ranges_over_days and (timed or c.has_moments)]
    if role in ("datetime", "date") and ranging:
        able = [c for c in able if not c.has_few_days or _is_of_the_incident(c, ranging)]
    if role in ("datetime", "time") and (len(dated) > 1 or any(c.can_be("day") for c in columns)):
        able = [column for column in able if not column.is_batch]
    return _likeliest(able)


def _is_of_the_incident(column: Timing, others: list[Timing]) -> bool:
    """A load stamp follows every other date. One day's incidents come before their reports."""

    def precedes(other: Timing) -> bool:
        early = other.by_row(other.days) < column.by_row(column.days)
        return column.stage > other.stage and early.mean() < 0.05

    return not column.is_batch and (column.stage == OCCURRENCE or all(map(precedes, others)))


def _likeliest(columns: list[Timing]) -> list[Timing]:
    return sorted(columns, key=lambda column: -column.stage)[:_CANDIDATES]


def _combinations(pools: Mapping[str, list[Timing]], forced: Parts) -> Iterator[Parts]:
    for layout in _LAYOUTS:
        for parts in product(*(pools[role] for role in layout)):
            # The day of the offence with the hour of the report is no moment at all.
            stages = {min(part.stage, START) for part in parts if part not in forced.values()}
            stages |= {min(part.stage, START) for part in parts} if stages else set()
            if len(set(parts)) == len(parts) and len(stages - {UNSAID}) <= 1:
                yield dict(zip(layout, parts, strict=True))


def _covers(parts: Parts, forced: Parts) -> bool:
    if any(column.lacks_year for column in forced.values()):
        return False
    return all(column in parts.values() for role, column in forced.items() if role != "ampm")


def _overrules_its_date(moment: Moment, dates: list[Timing]) -> bool:
    """A column made for the time of day is believed over other times inside the date."""
    date = moment.parts.get("date")
    if moment.parts.keys() != {"date", "time"} or not (date and date.has_moments):
        return False
    if not moment.is_paired and any(not d.has_moments and d.stage >= date.stage for d in dates):
        return False
    inside, beside = (np.histogram(c.clock, 24, (0, DAY))[0] for c in moment.parts.values())
    return not date.is_marked and np.abs(inside - beside).sum() > 0.2 * beside.sum()


def _ends(columns: list[Timing], chosen: Mapping[str, str]) -> dict[str, str]:
    ends = [c for c in columns if c.stage == END and not c.says(v.REPORTED)]
    dated = next((c for c in ends if c.has_dates and not c.has_clocks), None)
    timed = next((c for c in ends if c.has_clocks), None)
    found = {"end_date": dated, "end_time": None if dated and dated.has_moments else timed}
    names = {
        role: chosen.get(role, column.name if column else "") for role, column in found.items()
    }
    return {role: name for role, name in names.items() if name}
