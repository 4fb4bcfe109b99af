"""From a city, an area and dates to an evaluation, or the reason why not."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.areas import Area, Several
from crimeclock.city.city import City
from crimeclock.city.events import resolved
from crimeclock.city.projection import Projection
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.days import LATE_DAYS, runs_of
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.reporting.questions import counted
from crimeclock.operations.ground import Ground, Ring, area_of, flat_map, parts_of
from crimeclock.operations.method import TAIL, USUAL_DAYS, YEAR, Anyway, Count, Points, anyway
from crimeclock.operations.result import Stage, Tally, early_tail
from crimeclock.operations.words import Evaluation
from crimeclock.results.notes import RECORDED, SIMULATED
from crimeclock.sensitive import several_addresses
from crimeclock.spec import make_spec

RING = 200  # metres
LEAST_HISTORY, LONGEST = 182, 5 * 366  # days
_LEAST_ELSEWHERE, _LEAST_SHARE_ELSEWHERE = 20, 0.2  # before the start
_LEAST_CHECKS = 10
_LEAST_SIDE, _LEAST_ACROSS = 0.15, 6  # km of a like square; squares across the city
_UNSEEN_SEASONS = 0.1  # how far an area's may differ from the city's
_UNREPORTED = 0.2  # how far an area's last days may lag behind the city's
_WEEKS_BEFORE, _WEEKS_AFTER = 26, 12


def evaluate(
    incidents: Incidents | City,
    *,
    area: Ground | Iterable[Ground],
    first: date | str,
    last: date | str,
    categories: Iterable[str] | str | None = None,
    ring: float = RING,
    **narrowing: Any,
) -> Evaluation:
    """What an area recorded from `first` to `last`, against what it would have recorded anyway.

    `area` is a shape in degrees, or several to judge as one. `ring` is in metres, and 0 is none.
    `narrowing` takes `where`, `weekdays`, `hours` and `sensitive`, as a fit does. For dates after
    the records end, the result says what size of fall could be seen.
    """
    city = City.of(incidents)
    names = [categories] if isinstance(categories, str) else categories or ()
    kind = resolved(city.incidents, CrimeType.of(make_spec(categories=names, **narrowing)))[1]
    area, first, last = area_of(area), parse_day(first), parse_day(last)
    _check_dates(first, last)
    if kind.hours and not city.incidents.has_times:
        raise InputError(f"{city.incidents.name} has no times of day. Leave out the hours.")
    zones = [area, Ring(area, ring)] if ring else [area]
    records = _Records.of(city, kind, zones, first, last)
    breaks = city.coverage(kind).notes(
        (max(first, city.incidents.period[0]) - timedelta(YEAR), last)
    )
    _check_records(records, kind, breaks)

    days = records.days_read
    stage: Stage = "final" if last <= city.incidents.period[1] else "provisional"
    stage = stage if days else "planned"
    length = (last - first).days + 1
    tail = early_tail(days / length) if stage == "provisional" else TAIL
    late = records.covered(max(records.end - LATE_DAYS, 0), days) / max(records.covered(0, days), 1)
    doubt = (_UNSEEN_SEASONS * (records.history < YEAR)) ** 2 + (_UNREPORTED * late) ** 2
    others, span = records.others, days or length
    elsewhere = float(records.count(others, 0, days))
    if stage == "planned":
        elsewhere = records.count(others, -YEAR, 0) / max(records.covered(-YEAR, 0), 1) * length
    read, earlier = records.query(kind, 0, span), records.query(kind, -span, 0)

    def learnt(zone: Area, held: BoolArray) -> Anyway:
        return records.learn(zone, held, span).widened(doubt)

    def tally(zone: Area, held: BoolArray, count: Count) -> Tally:
        during, before = records.count(held, 0, days), records.count(held, -span, 0)
        now, then = replace(read, area=zone), replace(earlier, area=zone)
        return Tally(now, during, then, before, count, tail)

    inside = records.held[0]
    method = learnt(area, inside)
    if method.checks < _LEAST_CHECKS:
        raise InputError(
            "The city has too few places like this area to learn from. Pool more crime types, "
            "add earlier years, or choose a smaller area."
        )
    around = both = None
    if ring:
        beside = learnt(zones[1], records.held[1])
        around = tally(zones[1], records.held[1], beside.count(elsewhere))
        # Neighbours drift together, so the two have a spread of their own. Their means add up.
        joined = Several(tuple(zones))
        whole = replace(learnt(joined, ~others), share=method.share + beside.share)
        both = tally(joined, ~others, whole.count(elsewhere))
    during = records.rows[inside & (records.points.day >= 0) & (records.points.day < days)]
    return Evaluation(
        first=first,
        last=last,
        stage=stage,
        area=tally(area, inside, method.count(elsewhere)),
        ring=around,
        both=both,
        ring_metres=ring,
        method=method,
        elsewhere=elsewhere,
        elsewhere_before=records.count(others, -span, 0),
        days=records.covered(0, days) or length,
        days_before=records.covered(-span, 0),
        weeks=_weeks(records, method),
        sensitive=city.is_sensitive(kind),
        one_address=not several_addresses(during),
        simulated=city.incidents.simulated,
        notes=(
            *breaks,
            *_notes(records, late),
            SIMULATED if city.incidents.simulated else RECORDED,
        ),
    )


@dataclass(frozen=True, eq=False)
class _Records:
    """A crime type's incidents on the days that are covered, which are numbered from `start`."""

    rows: pd.DataFrame
    points: Points
    held: list[BoolArray]  # by the area, and by any ring
    flat: Projection
    start: date  # the operation's first day, or if that is yet to come, the day after the records
    known: IntArray  # the days that are covered
    end: int  # the day after the records
    days_read: int  # of the operation, up to that

    @classmethod
    def of(
        cls, city: City, kind: CrimeType, zones: list[Area], first: date, last: date
    ) -> "_Records":
        begins, ends = city.incidents.period
        start = min(first, ends + timedelta(1))
        covered = city.covered(Query(kind)) & city.covered(Query(kind, zones[0]))
        rows = city.cases(Query(kind, None, begins, ends, runs_of(~covered, begins)))
        held = [zone.holds(rows) for zone in zones]
        # A district holds the rows that name it and have no place. Then so does the rest.
        placed = rows["lon"].notna().to_numpy()
        if placed[held[0]].all():
            rows, held = rows[placed], [each[placed] for each in held]
        flat = flat_map(zones[0].geometry)
        day = (rows["time"].to_numpy().astype("datetime64[D]") - np.datetime64(start)).astype(int)
        points = Points(day, flat.to_km(rows["lon"].to_numpy(), rows["lat"].to_numpy()))
        known, end = np.flatnonzero(covered) + (begins - start).days, (ends - start).days + 1
        return cls(rows, points, held, flat, start, known, end, min((last - start).days + 1, end))

    @property
    def others(self) -> BoolArray:
        return ~np.logical_or.reduce(self.held)

    @property
    def history(self) -> int:
        return self.covered(-USUAL_DAYS, 0)

    def covered(self, first: int, end: int) -> int:
        return int(((self.known >= first) & (self.known < end)).sum())

    def query(self, kind: CrimeType, first: int, end: int) -> Query:
        days = self.start + timedelta(first), self.start + timedelta(end - 1)
        gaps = runs_of(~np.isin(np.arange(first, end), self.known), days[0])
        return Query(kind, None, *days, gaps)

    def count(self, chosen: BoolArray, first: int, end: int) -> int:
        return int((chosen & (self.points.day >= first) & (self.points.day < end)).sum())

    def learn(self, zone: Area, held: BoolArray, days: int) -> Anyway:
        """All that this is told of the area and its ring is from before the start."""
        past, history = self.points.where(self.points.day < 0), -int(self.known[0])
        own = self.points.where(held & (self.points.day < 0))
        part, km2 = parts_of(self.flat.shape_to_km(zone.geometry), own.km)
        side = float(np.sqrt(np.median(km2[part]) if len(part) else km2.max()))
        across = np.ptp(np.nanquantile(past.km, [0.02, 0.98], axis=0), axis=0).mean()
        side = max(min(side, float(across) / _LEAST_ACROSS), _LEAST_SIDE)
        parts = [own.day[part == number] for number in np.unique(part)] or [own.day]
        others = self.points.where(self.others & (self.points.day < self.days_read))
        days = days if self.days_read else min(days, history // 2)
        return anyway(parts, past, others, side, days, history)


def parse_day(given: date | str) -> date:
    try:
        return (
            date.fromisoformat(given.strip())
            if isinstance(given, str)
            else pd.Timestamp(given).date()
        )
    except ValueError:
        raise InputError(f"{given!r} is not a date. Write it as 2012-01-31.") from None


def _check_dates(first: date, last: date) -> None:
    if first > last:
        raise InputError(f"The first day, {first}, is after the last, {last}. Swap them.")
    if (last - first).days > LONGEST:
        raise InputError(f"From {first} to {last} is over five years. Choose a shorter time.")


def _check_records(records: _Records, kind: CrimeType, breaks: tuple[str, ...]) -> None:
    if records.history < LEAST_HISTORY:
        raise InputError(
            f"The records cover {counted(records.history, 'day')} before {records.start}. That is "
            f"too little history to tell what would have happened anyway: {LEAST_HISTORY // 7} "
            "weeks are needed, and two years are best. Add earlier rows."
        )
    days = records.days_read
    if 2 * records.covered(0, days) < days:
        raise InputError(
            f"The records are missing {days - records.covered(0, days)} of the operation's "
            f"{counted(days, 'day')}. Add an export that covers them. {' '.join(breaks)}"
        )
    past = np.ones(len(records.rows), bool)
    own, rest, every = (
        records.count(x, -USUAL_DAYS, 0) for x in (records.held[0], records.others, past)
    )
    what = f" of {kind.crime_type}" * bool(kind.categories or kind.filters)
    if not own:
        raise InputError(
            f"The area has no incident{what} before {records.start}, so nothing "
            "can be expected of it. Check that it lies in this city, or pool more crime types."
        )
    if rest < _LEAST_SHARE_ELSEWHERE * every:
        raise InputError(
            f"The area and its ring hold {1 - rest / every:.0%} of the incidents, which leaves too "
            "little of the city to compare them with. Choose a smaller area, or add the rest."
        )
    if rest < _LEAST_ELSEWHERE:
        raise InputError(
            f"The rest of the city has only {counted(rest, 'incident')}{what} to "
            "learn from. Pool more crime types, or add earlier years."
        )


def _weeks(records: _Records, method: Anyway) -> pd.DataFrame:
    """Before the start, what is expected is the area's usual share of the rest of the city."""
    days = records.days_read
    before, during = np.arange(-7 * _WEEKS_BEFORE, 0, 7), np.arange(0, days, 7)
    if len(during) > 1 and days - during[-1] < 4:  # too few days for a bar of their own
        during = during[:-1]
    after = np.arange(days, min(days + 7 * _WEEKS_AFTER, records.end - 6), 7)
    starts = np.r_[before, during, after]
    edges = np.r_[starts, after[-1] + 7 if len(after) else days]
    recorded, elsewhere, covered = (
        np.diff(np.searchsorted(np.sort(day), edges))
        for day in (
            *(records.points.day[x] for x in (records.held[0], records.others)),
            records.known,
        )
    )
    count = method.count(elsewhere, np.where(starts < 0, method.usual_share / method.share, 1))
    dates = [records.start + timedelta(int(edge)) for edge in edges]
    weeks = {
        "from": dates[:-1],
        "to": [day - timedelta(1) for day in dates[1:]],
        "phase": np.repeat(["before", "during", "after"], [len(before), len(during), len(after)]),
        "days": covered,
        "recorded": recorded,
        "expected": count.mean.round(2),
        "low": count.quantile(TAIL),
        "high": count.quantile(1 - TAIL),
    }
    return pd.DataFrame(weeks)[covered > 0].reset_index(drop=True)


def _notes(records: _Records, late: float) -> list[str]:
    notes, days = [], records.days_read
    if records.history < YEAR:
        notes.append(
            f"There are only {records.history // 7} weeks of history, too little to know this "
            "area's seasons, so the ranges are wider. Two years are best."
        )
    if missing := days - records.covered(0, days):
        notes.append(
            f"The records are missing {counted(missing, 'day')} of the operation. Those are left "
            "out, here and in the rest of the city, and the ranges are wider for it."
        )
    if missing := min(YEAR, -int(records.known[0])) - records.covered(-YEAR, 0):
        notes.append(f"The records are missing {counted(missing, 'day')} of the year before it.")
    if late:
        notes.append(
            "Reports are still to come for the last days, here and in the rest of the city, so "
            "the ranges are wider. Read it again with a later export."
        )
    return notes
