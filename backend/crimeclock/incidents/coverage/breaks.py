"""Every break in a data set's records, found afresh from its rows however many files they were."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import Span, covered_days, runs_of
from crimeclock.incidents.coverage import borders
from crimeclock.incidents.coverage.renames import renamed_pairs
from crimeclock.incidents.coverage.silence import EVIDENCE, runs_without, silent_days
from crimeclock.incidents.places.world import describe
from crimeclock.incidents.reporting.questions import counted, listing

RENAME_OPTION = "--rename"
_NAMED = 4  # of each kind of break, in the warnings
_PATCHES, _DUE_ON_GROUND = 24, 6
_AT_HOME = 0.5  # of a district's rows lie beside another of its own, unless it is "Out of town"


class Rename(NamedTuple):
    old: str
    new: str
    day: date  # the new name's first

    @property
    def text(self) -> str:
        return (
            f"{self.old!r} seems to be called {self.new!r} from {self.day}. Until the two are "
            f'joined ({RENAME_OPTION} "{self.old}={self.new}"), each counts only on the days of '
            "its name."
        )


@dataclass(frozen=True, eq=False)
class Stop:
    """Days on which one area supplied nothing."""

    name: str
    days: Span
    rows: BoolArray  # of the table: those of that area, on any day

    @property
    def text(self) -> str:
        return (
            f"The records have nothing in {self.name} {in_words(self.days)}. Those days are "
            "taken as missing there, not as quiet."
        )


def in_words(days: Span) -> str:
    return f"on {days[0]}" if days[0] == days[1] else "from {} to {}".format(*days)


@dataclass(frozen=True, eq=False)
class Breaks:
    table: pd.DataFrame
    period: Span
    known_gaps: tuple[Span, ...] = ()  # such as those between files

    @cached_property
    def day(self) -> IntArray:
        """Each row's, from the period's first; -1 for a stray."""
        day = (self.table["time"].to_numpy().astype("M8[D]") - np.datetime64(self.period[0])).view(
            np.int64
        )
        return np.where((day >= 0) & (day < self.days), day, -1).astype(np.int32)

    @property
    def days(self) -> int:
        return (self.period[1] - self.period[0]).days + 1

    def daily(self, rows: BoolArray | slice = slice(None)) -> IntArray:
        """[T] counts of some rows."""
        return np.bincount(self.day[rows] + 1, minlength=self.days + 1)[1:]

    def _daily_by(self, label: IntArray, labels: int, rows: BoolArray | bool = True) -> IntArray:
        """[labels, T]."""
        rows = rows & (self.day >= 0) & (label >= 0)
        flat = label[rows].astype(np.int64) * self.days + self.day[rows]
        return np.bincount(flat, minlength=labels * self.days).reshape(labels, self.days)

    @cached_property
    def totals(self) -> IntArray:
        return self.daily()

    @cached_property
    def covered(self) -> BoolArray:
        """[T] for the file as a whole."""
        known = covered_days(self.period, self.known_gaps)
        return known & ~silent_days(self.totals, known)

    @property
    def gaps(self) -> tuple[Span, ...]:
        return self.runs(~self.covered)

    def runs(self, days: BoolArray) -> tuple[Span, ...]:
        return runs_of(days, self.period[0])

    def silent(self, counts: IntArray) -> BoolArray:
        """[T] where the file goes on, and these of its counts do not."""
        return silent_days(counts, self.covered, self.totals - counts)

    @cached_property
    def by_category(self) -> dict[str, IntArray]:
        names = self.table["category"].cat
        counts = self._daily_by(names.codes.to_numpy(), len(names.categories))
        return dict(zip(names.categories, counts, strict=True))

    @cached_property
    def renames(self) -> tuple[Rename, ...]:
        names, counts = list(self.by_category), np.array(list(self.by_category.values()))
        return tuple(
            Rename(names[old], names[new], self.period[0] + timedelta(day))
            for old, new, day in renamed_pairs(counts, self.covered, names)
        )

    def without(self, category: str) -> BoolArray:
        """[T] the days on which a category is silent, or goes by another name."""
        missing = self.silent(self.by_category[category])
        for rename in self.renames:
            day = (rename.day - self.period[0]).days
            missing[day:] |= rename.old == category
            missing[:day] |= rename.new == category
        return missing & self.covered

    @cached_property
    def whole_hours(self) -> tuple[Span, ...]:
        """Long runs of days whose times are given to the hour, while other days' have minutes."""
        rows = self.table["timed"].to_numpy() & (self.day >= 0)
        minutes = self.table["time"].to_numpy().view(np.int64)[rows] % 3600 > 0
        return tuple(
            (self.period[0] + timedelta(first), self.period[0] + timedelta(last))
            for first, last in runs_without(minutes, self.day[rows])
            if last - first >= self.days / 20
        )

    @cached_property
    def _ground(self) -> IntArray:
        """The rows that have a place and a day, each near the next."""
        lon, lat = self.table["lon"].to_numpy(), self.table["lat"].to_numpy()
        rows = np.flatnonzero(np.isfinite(lon) & (self.day >= 0))
        return rows[borders.along_the_ground(lon[rows], lat[rows])] if len(rows) else rows

    @property
    def _names(self) -> pd.Index:
        return self.table["district"].cat.categories

    @cached_property
    def _recorded(self) -> IntArray:
        """Each row's district by number, or -1."""
        codes = self.table["district"].cat.codes.to_numpy()
        return np.where(codes == self._names.get_indexer([""])[0], -1, codes)

    @cached_property
    def _labelled(self) -> IntArray:
        if (self._recorded < 0).all():
            return np.zeros(0, int)
        return self._ground[self._recorded[self._ground] >= 0]

    @cached_property
    def _moves(self) -> list[borders.Move]:
        rows = self._labelled
        return borders.moved_borders(self._recorded[rows], self.day[rows], self.days)

    @cached_property
    def _present(self) -> IntArray:
        label, rows = self._recorded.copy(), self._labelled
        if self._moves:
            lon, lat = (self.table[axis].to_numpy()[rows] for axis in ("lon", "lat"))
            points = np.c_[lon * np.cos(np.radians(lat.mean())), lat]
            label[rows] = borders.by_present_borders(
                label[rows], self.day[rows], points, self._moves
            )
        return label

    @cached_property
    def homes(self) -> IntArray:
        """Each row's district by number, today. A place that names none takes its neighbour's."""
        label, named = self._present.copy(), self._present[self._labelled]
        if not len(named):
            return label
        beside_own = np.bincount(named[1:], named[1:] == named[:-1], len(self._names))
        is_place = beside_own >= _AT_HOME * np.bincount(named, minlength=len(self._names)).clip(1)
        label[~is_place[label]] = -1
        along = label[self._ground]
        last_named = np.maximum.accumulate(np.where(along >= 0, np.arange(len(along)), 0))
        label[self._ground] = along[last_named]
        return label

    @cached_property
    def districts(self) -> pd.Categorical | None:
        """The district column by the present borders, also on days when the column was left
        empty. None if it is right as it stands."""
        if not len(self._labelled):
            return None
        unnamed = self.silent(self.daily(self._recorded >= 0))
        if not (self._moves or unnamed.any()):
            return None
        label = np.where(unnamed[self.day] & (self._present < 0), self.homes, self._present)
        codes = np.where(label < 0, self.table["district"].cat.codes, label)
        return pd.Categorical.from_codes(codes, self._names)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        return self.stops_of(True, self.covered, EVIDENCE)

    def stops_of(
        self, rows: BoolArray | bool, covered: BoolArray, evidence: float
    ) -> tuple[Stop, ...]:
        """Where some rows are silent in one district, on days that are otherwise `covered`."""
        named = (self.homes >= 0).any()
        homes, areas = (self.homes, len(self._names)) if named else (self._patches, _PATCHES)
        counts = self._daily_by(homes, areas, rows)
        everywhere = counts.sum(axis=0)
        covered = covered & ~silent_days(everywhere, covered)
        silent = [silent_days(own, covered, everywhere - own, evidence) for own in counts]
        if named:
            found = ((at, days) for at, own in enumerate(silent) for days in self.runs(own))
            return tuple(Stop(self._names[at], days, homes == at) for at, days in found)
        runs = _merged([days for own in silent for days in self.runs(own)])
        return tuple(self._silent_ground(days, rows) for days in runs)

    @cached_property
    def _patches(self) -> IntArray:
        """In place of districts: stretches of the ground with as many rows each."""
        patches = np.full(len(self.table), -1, np.int8)
        patches[self._ground] = np.linspace(0, _PATCHES, len(self._ground), endpoint=False)
        return patches

    def _silent_ground(self, days: Span, chosen: BoolArray | bool) -> Stop:
        """All the ground on which rows of those days are lacking, whatever its patch."""
        first, last = ((day - self.period[0]).days for day in days)
        counted = np.broadcast_to(chosen, len(self.table))[self._ground]
        then = counted & (self.day[self._ground] >= first) & (self.day[self._ground] <= last)
        between, rows = then.cumsum(), np.zeros(len(self.table), bool)
        due = np.bincount(between, counted) * then.sum() / counted.sum()
        rows[self._ground] = (due >= _DUE_ON_GROUND)[between] & ~then
        lon, lat = self.table.loc[rows if rows.any() else self.day >= 0, ["lon", "lat"]].median()
        return Stop(f"the area around {describe(lon, lat)}", days, rows)

    @cached_property
    def border_notes(self) -> tuple[str, ...]:
        if not (moves := self._moves):
            return ()
        names = listing(dict.fromkeys(self._names[at] for move in moves for at in move[:2]), 6)
        day = self.period[0] + timedelta(max(move.day for move in moves))
        changed = counted(int(np.sum(self._present != self._recorded)), "earlier row")
        return (
            f"The borders of {names} were redrawn about {day}. Districts are counted by their "
            f"present borders, which moves {changed}.",
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (
            *_few([_gap_text(days) for days in _longest_first(self.gaps)]),
            *_few([rename.text for rename in self.renames]),
            *_few(list(self._silences())),
            *_few([stop.text for stop in self.stops]),
            *self.border_notes,
            *(
                f"The times {in_words(days)} are given to the hour, so fits use slots of one hour."
                for days in self.whole_hours[:1]
            ),
        )

    def _silences(self) -> Iterator[str]:
        renamed = {name for rename in self.renames for name in rename[:2]}
        for name, counts in sorted(self.by_category.items(), key=lambda each: -each[1].sum()):
            if name not in renamed and (runs := self.runs(self.silent(counts))):
                yield silence_text(repr(name), _longest_first(runs)[0])


def silence_text(what: str, days: Span) -> str:
    return (
        f"The records have no {what} {in_words(days)}, though they go on. Those days are taken as "
        "missing for it, not as quiet."
    )


def _gap_text(days: Span) -> str:
    return (
        f"The records have no incidents {in_words(days)}. Those days are taken as missing, and "
        "left out of every rate."
    )


def _merged(runs: list[Span]) -> list[Span]:
    """Runs that mostly overlap are one silence. One that only follows another is not."""
    merged: list[Span] = []
    for first, last in _longest_first(tuple(runs)):
        middle = first + (last - first) / 2
        at = next((n for n, days in enumerate(merged) if days[0] <= middle <= days[1]), None)
        if at is None:
            merged.append((first, last))
        else:
            merged[at] = min(first, merged[at][0]), max(last, merged[at][1])
    return sorted(merged)


def _longest_first(runs: tuple[Span, ...]) -> list[Span]:
    return sorted(runs, key=lambda days: days[0] - days[1])


def _few(texts: list[str]) -> list[str]:
    more = len(texts) - _NAMED
    return texts[:_NAMED] + [f"The same holds in {counted(more, 'other case')}."] * (more > 0)
