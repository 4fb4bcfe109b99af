"""Allowing for events with no place, and for areas that stop. Each `table` has its `cell`."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.events import within
from crimeclock.city.moments import lots
from crimeclock.day_counts import NO_COUNTS, DayCounts
from crimeclock.days import DAY, Span, covered_days, gaps_within
from crimeclock.incidents.coverage.breaks import Stop
from crimeclock.incidents.incidents import has_place
from crimeclock.study.grid import Grid
from crimeclock.study.lacks import Blank

_DONORS = 2000  # the latest placed events, of which an unplaced one borrows a cell
_LEAST_DONORS = 5
_DAYS_BESIDE = 364
_LEAST_SEEN = 1e-3


def blanks_of(table: pd.DataFrame, stops: Sequence[Stop], grid: Grid) -> tuple[Blank, ...]:
    cell = table["cell"].to_numpy()
    found = []
    for stop in stops:
        voters = (cell >= 0) & ~within(table, stop.days)
        cells = _mean_by_cell(cell[voters], stop.rows[voters], grid)
        found.append(Blank(stop.name, stop.days, cells))
    return tuple(found)


def seen_shares(
    table: pd.DataFrame,
    events: BoolArray,
    blanks: Sequence[Blank],
    days: tuple[Span, tuple[Span, ...]],
    grid: Grid,
) -> FloatArray | float:
    """[N] less the blank days among these (a period and its gaps), and less the unplaced."""
    seen: FloatArray | float = 1.0
    period, covered = days[0], covered_days(*days)
    for blank in blanks if covered.any() else ():
        seen = seen - blank.cells * np.mean(~covered_days(period, [blank.days])[covered])
    placed = has_place(table)
    if (events & ~placed).any() and (events & placed).any():
        district, cell = table["district"].cat.codes.to_numpy(), table["cell"].to_numpy()
        size = len(table["district"].cat.categories)
        on_map, off_map = (
            np.bincount(district[events & x], minlength=size) for x in (placed, ~placed)
        )
        own = off_map / (on_map + _LEAST_DONORS) * (table["district"].cat.categories != "")
        stands_for = 1 + own + (off_map.sum() - own @ on_map) / on_map.sum()
        voters = (cell >= 0) & within(table, period)
        seen = seen / _mean_by_cell(cell[voters], stands_for[district[voters]], grid)
    return np.maximum(seen, _LEAST_SEEN) if isinstance(seen, np.ndarray) else seen


def _mean_by_cell(cell: IntArray, values: np.ndarray, grid: Grid) -> FloatArray:
    """[N]. A cell with no row takes after the nearest that has one."""
    rows = np.bincount(cell, minlength=grid.size)
    means = np.bincount(cell, values, grid.size) / rows.clip(1)
    if not rows.any() or np.ptp(means[rows > 0]) < 1e-9:
        return np.full(grid.size, means.max() if rows.any() else 1.0)
    from scipy.spatial import KDTree  # slow to import

    return means[rows > 0][KDTree(grid.centres[rows > 0]).query(grid.centres)[1]]


def borrowed_cells(table: pd.DataFrame, events: BoolArray, first: date) -> DayCounts:
    """The unplaced events, but for those that borrow a place outside the region."""
    if not (events & ~has_place(table)).any():
        return NO_COUNTS
    rows = table.loc[events, ["time", "lon", "cell", "district"]].sort_values("time", kind="stable")
    placed, district = has_place(rows), rows["district"].to_numpy()
    cell = rows["cell"].to_numpy().copy()
    for name in pd.unique(district[~placed]) if placed.any() else ():
        takers, donors = np.flatnonzero(~placed & (district == name)), placed & (district == name)
        givers = np.flatnonzero(donors if name and donors.sum() >= _LEAST_DONORS else placed)
        # From earlier rows, so that no later one changes the past.
        stop = np.searchsorted(givers, takers).clip(min(len(givers), 10 * _LEAST_DONORS))
        times = rows.iloc[takers][["time"]]
        back = lots(times.assign(turn=times.groupby("time").cumcount())) * np.minimum(stop, _DONORS)
        cell[takers] = cell[givers[stop - 1 - back.astype(int)]]
    lent = ~placed & (cell >= 0)
    return _one_occasion_each(_days_since(rows, first)[lent], cell[lent])


def stand_ins(
    table: pd.DataFrame, events: BoolArray, stops: Sequence[Stop], days: Span, gaps: Sequence[Span]
) -> DayCounts:
    """For each stop, as many as its area usually has beside what the rest recorded that day."""
    if not stops:
        return NO_COUNTS
    cell, day = table["cell"].to_numpy(), _days_since(table, days[0])
    events = events & (cell >= 0) & within(table, (date.min, date.max), gaps)
    found = []
    for stop in stops:
        first, last = ((end - days[0]).days for end in stop.days)
        meeting = [other.rows for other in stops if gaps_within(stop.days, [other.days])]
        rest = events & ~np.any(meeting, axis=0)
        beside = within(table, (date.min, date.max), [other.days for other in stops])
        before = beside & (day < first) & (day >= first - _DAYS_BESIDE)
        after = beside & (day > last) & (day <= last + _DAYS_BESIDE)
        beside = before if (before & rest).sum() >= (after & rest).sum() / 4 else after
        donors = cell[events & stop.rows & beside]
        witnesses = np.sort(day[rest & within(table, stop.days) & within(table, days)])
        counts, places = np.random.default_rng(stop.days[0].toordinal()).spawn(2)
        each = counts.poisson(len(donors) / max((rest & beside).sum(), 1), len(witnesses))
        taken = (places.random(each.sum()) * len(donors)).astype(int)
        found.append((np.repeat(witnesses, each), donors[taken]))
    return _one_occasion_each(*map(np.concatenate, zip(*found, strict=True)))


def _days_since(table: pd.DataFrame, first: date) -> IntArray:
    return (table["time"].to_numpy().astype("datetime64[D]") - np.datetime64(first)).view(np.int64)


def _one_occasion_each(day: IntArray, cell: IntArray) -> DayCounts:
    return DayCounts.of(day * DAY + np.arange(len(day)) % DAY, cell)
