"""Crime types by district: 7 days, 28 days and the year to date, each beside last year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from crimeclock.answers.dated import as_date
from crimeclock.arrays import FloatArray
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_named, recorded_districts
from crimeclock.city.query import Query
from crimeclock.conditions import Condition, describe
from crimeclock.crime_type import CrimeType
from crimeclock.days import Span
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.notes import POLICE_INITIATED, RECORDED, SIMULATED
from crimeclock.weekly.daily import by_day
from crimeclock.weekly.followed import Followed, followed_types
from crimeclock.weekly.marks import NOISE_WEEKS, chances, discoveries
from crimeclock.weekly.spans import Column, columns_to, length

MARKS = (
    "▲ and ▼ mark only changes beyond a series' own noise. About one mark in twenty may be chance."
)
COUNTING = "An incident counts once in each of its types, by the date on which it began."
SHORT = "† Some days are missing, or look short of reports. That is never marked as a fall."


@dataclass(frozen=True)
class Figure:
    type: Followed
    district: District | None  # None for the whole city
    column: Column
    now: int
    before: int | None
    mark: Literal["up", "down"] | None
    chance: float  # of such a change from noise alone; NaN where that cannot be told
    short: tuple[bool, bool]  # whether the days now, and those before, lack records

    @property
    def change(self) -> float | None:
        return self.now / self.before - 1 if self.before else None

    @property
    def change_text(self) -> str:
        """With an arrow if it is marked."""
        arrow = {"up": "▲ ", "down": "▼ ", None: ""}[self.mark]
        if self.change is None:
            return arrow + ("–" if self.before is None or not self.now else "from 0")
        return arrow + (
            f"{self.change:+.0%}".replace("-", "−") if abs(self.change) > 0.005 else "0%"
        )

    def query(self, span: Span | None = None) -> Query:
        """Of the count now, or of that on other dates."""
        return Query(self.type.kind, self.district, *(span or self.column.now))

    def summary(self) -> dict[str, Any]:
        now, before = self.column.now, self.column.before
        return {
            "crime_type": self.type.kind.crime_type,
            "district": self.district and self.district.name,
            "span": self.column.name,
            "now": self.now,
            "last_year": self.before,
            "mark": self.mark,
            "against": self.column.against,
            "from": now[0].isoformat(),
            "against_from": before and before[0].isoformat(),
            "against_to": before and before[1].isoformat(),
            "incomplete": any(self.short),
        }


@dataclass(frozen=True, eq=False)
class Sheet:
    source: str
    to: date
    types: tuple[Followed, ...]
    districts: tuple[District, ...]
    columns: tuple[Column, ...]
    figures: tuple[Figure, ...]
    notes: tuple[str, ...]

    def line(self, type: Followed, district: str | None = None) -> list[Figure]:
        """A figure for each column."""
        return self._lines[type.name, district]

    def district(self, name: str | None) -> District | None:
        return districts_named(self.districts, [name])[0] if name else None

    @cached_property
    def _lines(self) -> dict[tuple[str, str | None], list[Figure]]:
        lines: dict[tuple[str, str | None], list[Figure]] = {}
        for one in self.figures:
            where = one.district.name if one.district else None
            lines.setdefault((one.type.name, where), []).append(one)
        return lines

    def summary(self) -> dict[str, Any]:
        """What `crimeclock sheet --json` prints."""
        return {
            "to": self.to.isoformat(),
            "categories": {one.kind.crime_type: list(one.kind.categories) for one in self.types},
            "rows": [figure.summary() for figure in self.figures],
            "notes": list(self.notes),
        }

    def table(self) -> pd.DataFrame:
        """A row for each figure."""
        rows = pd.DataFrame(figure.summary() for figure in self.figures)
        rows.insert(list(rows).index("from") + 1, "to", self.to.isoformat())
        return rows.astype({"last_year": "Int64"})


def sheet(
    incidents: City | Incidents,
    to: date | str | None = None,
    *,
    categories: Iterable[str | CrimeType] | str | None = None,
    where: Iterable[Condition | str] | str = (),
    districts: Sequence[District] = (),
) -> Sheet:
    """Counts up to the day `to`, by default the last of the records. It needs no fit.

    Each of the `categories` has a line; by default the main offences have. `where` narrows them
    all. `districts` are polygons, in place of the file's own column.
    """
    city = City.of(incidents)
    city = replace(city, drawn=tuple(districts) or city.drawn or recorded_districts(city.table))
    return sheet_of(city, followed_types(city.incidents, categories, where), to)


def sheet_of(city: City, types: Sequence[Followed], to: date | str | None = None) -> Sheet:
    last = last_day(city, to)
    columns, areas = columns_to(last, city.incidents.period[0]), (None, *city.districts)
    first = min(last - timedelta(7 * NOISE_WEEKS - 1), date(last.year - 1, 1, 1))
    daily, arrived = by_day(city, [one.kind for one in types], first)
    daily, arrived = daily[..., : length((first, last))], arrived[..., : length((first, last))]

    def days(span: Span) -> slice:
        return slice((span[0] - first).days, (span[1] - first).days + 1)

    chance = np.full((len(columns), *daily.shape[:2]), np.nan)
    direction = np.zeros(chance.shape, int)
    for at, column in enumerate(columns):
        if column.before:
            chance[at], direction[at] = chances(
                daily, arrived, days(column.now), days(column.before)
            )
    marked = direction * discoveries(chance)

    def figure(kind: int, area: int, at: int) -> Figure:
        column, counts, known = columns[at], daily[kind, area], arrived[kind, area]
        now, before = days(column.now), days(column.before) if column.before else None
        return Figure(
            types[kind],
            areas[area],
            column,
            int(counts[now].sum()),
            int(counts[before].sum()) if before else None,
            (None, "up", "down")[marked[at, kind, area]],
            float(chance[at, kind, area]),
            (_is_short(known[now]), before is not None and _is_short(known[before])),
        )

    figures = tuple(figure(*place) for place in np.ndindex(len(types), len(areas), len(columns)))
    notes = _notes(city, types, columns, figures)
    return Sheet(city.incidents.name, last, tuple(types), city.districts, columns, figures, notes)


def last_day(city: City, to: date | str | None) -> date:
    opening, closing = city.incidents.period
    if not opening <= (last := as_date(to or closing)) <= closing:
        raise InputError(
            f"The records run from {opening} to {closing}, so a week cannot end on {last}. "
            "Choose a day within them."
        )
    return last


def _is_short(arrived: FloatArray) -> bool:
    """Enough to move the count: a few late days hardly touch a year."""
    return bool(arrived.mean() < 0.98)


def _notes(
    city: City, types: Sequence[Followed], columns: Sequence[Column], figures: Sequence[Figure]
) -> tuple[str, ...]:
    notes = [SIMULATED if city.incidents.simulated else RECORDED]
    if found := [one.name for one in types if one.found_by_patrol]:
        notes.append(f"{', '.join(found)}: {POLICE_INITIATED[0].lower()}{POLICE_INITIATED[1:]}")
    if types and (shared := set.intersection(*(set(one.kind.where) for one in types))):
        notes.append(f"Only incidents where {' and '.join(describe(shared))}.")
    begins = f"The records begin on {city.incidents.period[0]}"
    if nearer := [one.title.lower() for one in columns if one.against == "period before"]:
        spans = ", ".join(nearer)
        notes.append(f"{begins}, so the period just before stands in for last year ({spans}).")
    if alone := [one.title.lower() for one in columns if not one.against]:
        notes.append(f"{begins}, too late to compare the {' or the '.join(alone)} with anything.")
    if any(one.before and length(one.before) != length(one.now) for one in columns[:2]):
        notes.append("29 February makes one of two spans a day longer. The marks allow for that.")
    if any(any(one.short) for one in figures):
        notes.append(SHORT)
    recent = columns[1].now
    notes += dict.fromkeys(note for one in types for note in city.coverage(one.kind).notes(recent))
    by_district = sum(one.now for one in figures if one.district)
    if city.districts and by_district < sum(one.now for one in figures if not one.district):
        notes.append("The city's counts include incidents that are in no district.")
    return (*notes, MARKS, COUNTING)
