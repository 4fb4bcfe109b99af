"""Incidents counted by hour and weekday, from a file or from a fit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.events import resolve_categories, within
from crimeclock.city.moments import by_week_minute, has_hour, weekdays_of
from crimeclock.crime_type import EVERYTHING
from crimeclock.days import WEEKDAY_NAMES, hour_label
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.fit import Fit
from crimeclock.results.notes import SIMULATED, data_note, recorded_note
from crimeclock.sensitive import BLANK_NOTE, blanked
from crimeclock.spec import make_spec
from crimeclock.study.clock import Clock
from crimeclock.study.events import of_crime_type
from crimeclock.study.lacks import FROM_TIME, SPREAD
from crimeclock.study.recorded import counted, recorded, recorded_untimed
from crimeclock_frontend.figures.text import dates

Source: TypeAlias = Incidents | Fit
CrimeTypes: TypeAlias = Iterable[str] | Mapping[str, Sequence[str]] | str | None
_USUAL_ROWS = 3


@dataclass(frozen=True, eq=False)
class Hours:
    """The day in B steps: hours, where the slots allow. Reports heap on the hour, which would
    make half-hours a saw-tooth."""

    starts: FloatArray  # [B] clock hours, from the day's start
    length: float

    @classmethod
    def of(cls, clock: Clock) -> "Hours":
        slots = 1 if 60 % clock.slot_minutes else 60 // clock.slot_minutes
        return cls(clock.starts[::slots], slots * clock.slot_hours)

    def gather(self, by_slot: np.ndarray) -> np.ndarray:
        """[M, ...] summed to [B, ...]."""
        return by_slot.reshape(len(self.starts), -1, *by_slot.shape[1:]).sum(axis=1)

    @property
    def labels(self) -> list[str]:
        return [f"{hour_label(start)}–{hour_label(start + self.length)}" for start in self.starts]


@dataclass(frozen=True, eq=False)
class Tally:
    name: str
    counts: FloatArray | IntArray  # [B, 7] of those with an hour; in parts, where they are spread
    by_weekday: IntArray  # [7] of them all, as recorded
    hours: Hours
    notes: tuple[str, ...]
    timing: str = ""  # what a reader of the hours must know

    @property
    def has_hours(self) -> bool:
        return len(self.counts) > 1 and bool(self.counts.any() or not self.by_weekday.any())

    @property
    def is_spread(self) -> bool:
        return SPREAD in self.timing

    def with_hours(self) -> "Tally":
        if not self.has_hours:
            raise InputError(f"The records give no time of day for {self.name}, so no hours show.")
        return self

    @property
    def day_rule(self) -> str:
        return f"A day runs from {(start := hour_label(self.hours.starts[0]))} to {start}."

    def table(self, sensitive: bool = False) -> pd.DataFrame:
        """A row for each hour and a column for each weekday."""
        counts: dict[str, Any] = {
            day: blanked(self.counts[:, at], sensitive) for at, day in enumerate(WEEKDAY_NAMES)
        }
        if self.is_spread:
            parts = zip(counts.items(), self.counts.T, strict=True)
            counts = {day: np.where(whole.isna(), np.nan, x) for (day, whole), x in parts}
        times = [hour_label(start) for start in self.hours.starts]
        note = " ".join(
            filter(None, [self.day_rule, self.timing, *self.notes, BLANK_NOTE * sensitive])
        )
        return pd.DataFrame({"crime_type": self.name, "time": times, **counts, "note": note})


def usual_crime_types(incidents: Incidents) -> list[str]:
    """Those of the paper's three that the file has, and then its commonest other categories."""
    pooled = {name for pool in incidents.crime_types.values() for name in pool}
    others = [name for name in incidents.categories if name not in pooled]
    return list(dict.fromkeys([*incidents.crime_types, *others]))[:_USUAL_ROWS]


def categories_of(incidents: Incidents, crime_type: str) -> tuple[str, ...]:
    """The categories behind a category's name or a ready-made pool's. None means all."""
    present = list(incidents.table["category"].cat.categories)
    if crime_type in present:
        return (crime_type,)
    if crime_type == EVERYTHING:
        return ()
    return incidents.crime_types.get(crime_type) or resolve_categories((crime_type,), present)


def events_of(incidents: Incidents, categories: Sequence[str]) -> pd.DataFrame:
    """The rows that a fit would count: those of the period, and each incident once."""
    table = incidents.table
    chosen = of_crime_type(table, make_spec(categories=tuple(categories)))
    return table[chosen & within(table, incidents.period, incidents.gaps)]


def pools(incidents: Incidents, crime_types: CrimeTypes) -> dict[str, tuple[str, ...]]:
    if isinstance(crime_types, Mapping):
        present = list(incidents.table["category"].cat.categories)
        return {name: resolve_categories(tuple(of), present) for name, of in crime_types.items()}
    names = [crime_types] if isinstance(crime_types, str) else crime_types
    return {name: categories_of(incidents, name) for name in names or [EVERYTHING]}


def incident_notes(incidents: Incidents, categories: Sequence[str]) -> tuple[str, ...]:
    note = SIMULATED if incidents.simulated else recorded_note(categories)
    return f"{incidents.name}, {dates(incidents.period)}.", note


def tallies(source: Source, crime_types: CrimeTypes = None) -> list[Tally]:
    if isinstance(source, Fit):
        if crime_types:
            raise InputError("A fit holds one crime type. To choose others, give the incidents.")
        study, hours = source.study, Hours.of(source.study.clock)
        counts = hours.gather(counted(study).sum(axis=0))
        notes = f"{study.source}, {dates(study.period)}.", data_note(study)
        timing = _timing(bool(study.lacks.windows), study.spec.aoristic, study.timed_share < 1)
        by_weekday = (recorded(study).sum(axis=1) + recorded_untimed(study)).sum(axis=0)
        return [Tally(study.spec.crime_type, counts, by_weekday, hours, notes, timing)]
    found, aoristic = [], source.aoristic
    for name, categories in pools(source, crime_types).items():
        rows = events_of(source, categories)
        clock = Clock(slot_minutes=60) if rows["timed"].any() or rows.empty else Clock(60, 0)
        minutes = by_week_minute(rows, aoristic, clock.day_start)
        counts, windows = minutes.reshape(7, 24, 60).sum(axis=2).T.round(2), rows["window"].any()
        found.append(
            Tally(
                name,
                counts if windows and aoristic else counts.astype(int),
                np.bincount(weekdays_of(rows, clock.day_start), minlength=7),
                Hours.of(clock),
                incident_notes(source, categories),
                _timing(windows, aoristic, not has_hour(rows, aoristic).all()),
            )
        )
    return found


def _timing(windows: bool, aoristic: bool, untimed: bool) -> str:
    said = [SPREAD if aoristic else FROM_TIME] * bool(windows)
    long = ", or a window of a day or more," * bool(windows and aoristic)
    return " ".join(said + [f"Those with no time{long} are in the totals alone."] * untimed)


def one_tally(source: Source, crime_type: CrimeTypes) -> Tally:
    tally, *others = tallies(source, crime_type)
    if others:
        raise InputError("This figure shows one crime type. Pool categories as {'name': [...]}.")
    return tally
