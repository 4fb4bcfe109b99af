"""One crime type's rows on a grid and a clock, from which any of its periods can be counted."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.city import City
from crimeclock.city.events import within
from crimeclock.days import Span, covered_days, gaps_within, runs_of
from crimeclock.fitting.clocking import clock_for, on_the_clock
from crimeclock.incidents.coverage.breaks import Stop
from crimeclock.incidents.incidents import has_place
from crimeclock.spec import FitSpec
from crimeclock.study.clock import Clock
from crimeclock.study.completion import blanks_of, borrowed_cells, seen_shares
from crimeclock.study.events import of_crime_type
from crimeclock.study.grid import Grid
from crimeclock.study.lacks import Lacks, share_in_counts
from crimeclock.study.spots import located, on_grid
from crimeclock.study.study import HeldOut

_MOST_STOPPED = 0.5  # of the region's events: with more silent, the day is missing altogether


@dataclass(frozen=True, eq=False)
class Counting:
    spec: FitSpec
    grid: Grid
    clock: Clock
    recorded: pd.DataFrame  # which gives each row its date
    clocked: pd.DataFrame  # the same rows, which gives each its slot
    is_event: BoolArray
    days: Span
    gaps: tuple[Span, ...]
    stops: tuple[Stop, ...]

    @classmethod
    def of(cls, city: City, spec: FitSpec, grid: Grid, days: Span, like: Clock | None) -> Self:
        table, coverage = on_grid(city, grid), city.coverage(spec)
        any_hour = of_crime_type(table, spec.model_copy(update={"hours": None, "weekdays": ()}))
        inside = any_hour & (table["cell"].to_numpy() >= 0)
        missing, stops = list(coverage.gaps), []
        for stop in (one for one in coverage.stops if gaps_within(days, [one.days])):
            part = stop.rows[inside & ~within(table, stop.days)]
            if part.sum() > _MOST_STOPPED * len(part):
                missing.append(stop.days)
            elif part.any():
                stops.append(stop)
        gaps = runs_of(~covered_days(days, missing), days[0])
        events = table.loc[inside & within(table, days, gaps), ["time", "timed", "window"]]
        clock = clock_for(spec, city.incidents, events, like)
        spec = spec.model_copy(update={"day_start": clock.day_start})
        clocked = on_the_clock(table, spec, clock)
        is_event = of_crime_type(clocked, spec) if spec.times else any_hour
        return cls(spec, grid, clock, table, clocked, is_event, days, gaps, tuple(stops))

    def events_in(self, period: Span) -> BoolArray:
        return self.is_event & within(self.recorded, period, self.gaps)

    @property
    def outside(self) -> int:
        off_grid = (self.recorded["cell"].to_numpy() < 0) & has_place(self.recorded)
        return int(np.sum(self.events_in(self.days) & off_grid))

    def hours(self, period: Span) -> FloatArray:
        counted = self.clock.touched(self.spec.weekdays, self.spec.hours)
        return self.clock.observed_hours(*period, self.gaps) * counted

    def lacks(self, period: Span, training: BoolArray | bool = True) -> Lacks:
        table, events, cells = self.recorded, self.events_in(period), self.grid.size
        windows = int(np.count_nonzero(table["window"].to_numpy()[events]))
        is_moved = (windows and self.spec.aoristic) or (
            self.spec.hours and not table["timed"].all()
        )
        cell = table["cell"].to_numpy()
        untimed = events & (cell >= 0) & ~self.clocked["timed"].to_numpy()
        stops = [stop for stop in self.stops if gaps_within(period, [stop.days])]
        blanks = blanks_of(table, stops, self.grid)
        unplaced = np.sum(events & ~has_place(table))
        if unplaced and self.spec.region is not None:
            unplaced = borrowed_cells(table, events, period[0]).count.sum()
        return Lacks(
            windows=windows,
            unplaced=int(unplaced),
            untimed=_by_weekday(table[untimed], cells),
            held_untimed=np.bincount(cell[untimed & ~np.asarray(training)], minlength=cells),
            seen=seen_shares(table, events, blanks, (period, self.gaps), self.grid),
            blanks=blanks,
            as_recorded=self._as_recorded(period) if is_moved and self.clock.has_hours else None,
        )

    def _as_recorded(self, period: Span) -> IntArray:
        table = self.recorded
        rows = table[of_crime_type(table, self.spec) & within(table, period, self.gaps)]
        untimed = _by_weekday(rows[~rows["timed"] & (rows["cell"] >= 0)], self.grid.size)
        return np.hstack([count_events(rows, self.grid, self.clock), untimed[:, None]])

    def held_out(self, period: Span) -> HeldOut:
        counts = count_events(self.clocked[self.events_in(period)], self.grid, self.clock)
        lacks = self.lacks(period)
        share = share_in_counts(counts, lacks.training_untimed, lacks.seen)
        return HeldOut(counts, self.hours(period), share, period)


def _by_weekday(rows: pd.DataFrame, cells: int) -> IntArray:
    """[N, 7] by their dates."""
    flat = rows["cell"].to_numpy() * 7 + rows["time"].dt.day_of_week.to_numpy()
    return np.bincount(flat, minlength=7 * cells).astype(np.int32).reshape(cells, 7)


def count_events(events: pd.DataFrame, grid: Grid, clock: Clock) -> IntArray:
    """[N, M, 7] counts of the rows that lie in the region, and have an hour."""
    cell = located(events, grid)["cell"].to_numpy()
    slot, weekday = clock.locate(events["time"].to_numpy())
    flat = ((cell * clock.slots + slot) * 7 + weekday)[(cell >= 0) & events.get("timed", True)]
    counts = np.bincount(flat, minlength=grid.size * clock.slots * 7)
    return counts.astype(np.int32).reshape(grid.size, clock.slots, 7)
