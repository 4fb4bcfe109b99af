"""From a rate on a grid and a clock to incidents with a place and a time."""

from datetime import date

import numpy as np
import pandas as pd
import shapely

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.days import DAY, WEEK
from crimeclock.errors import InputError
from crimeclock.study.clock import Clock
from crimeclock.study.grid import Grid

MAX_EVENTS = 5_000_000
DECIMALS = 6  # of a degree: about 10 cm
_TRIES = 100


def expected_total(rate: FloatArray, grid: Grid, clock: Clock, period: tuple[date, date]) -> float:
    """The mean number of incidents under an [N, M, 7] rate per km2 per hour."""
    return float(np.einsum("stw,s,tw->", rate, grid.area, clock.observed_hours(*period)))


def scatter(
    rate: FloatArray, grid: Grid, clock: Clock, period: tuple[date, date], rng: np.random.Generator
) -> pd.DataFrame:
    """A Poisson pattern (time, lon, lat) in time order, from an [N, M, 7] rate per km2 per hour."""
    if not expected_total(rate, grid, clock, period) <= MAX_EVENTS * 1.001:
        raise InputError(
            f"These settings give more than {MAX_EVENTS:,} incidents. Ask for a number of events, "
            "or use a shorter period or a lower rate."
        )
    # Filling whole weeks and cropping them is exact wherever the period and the day begin.
    first, end = np.datetime64(period[0], "m"), np.datetime64(period[1], "m") + DAY
    monday = first - period[0].weekday() * DAY + round(clock.day_start * 60)
    monday -= WEEK * int(monday > first)
    weeks = -int((monday - end).astype(int) // WEEK)
    counts = rng.poisson(rate * grid.area[:, None, None] * (clock.slot_hours * weeks))
    bins = np.repeat(np.arange(counts.size), counts.ravel())
    cell, slot, weekday = np.unravel_index(bins, counts.shape)
    times = monday + (
        rng.integers(weeks, size=len(bins)) * WEEK
        + weekday * DAY
        + slot * clock.slot_minutes
        + rng.integers(clock.slot_minutes, size=len(bins))
    )
    kept = np.flatnonzero((times >= first) & (times < end))
    kept = kept[np.argsort(times[kept], kind="stable")]
    lon, lat = grid.projection.to_degrees(within_cells(grid, cell[kept], rng)).round(DECIMALS).T
    return pd.DataFrame({"time": times[kept].astype("datetime64[s]"), "lon": lon, "lat": lat})


def within_cells(grid: Grid, cells: IntArray, rng: np.random.Generator) -> FloatArray:
    """[n, 2] km: a uniform point in the part of each cell that lies in the region."""
    bounds = shapely.bounds(grid.clipped)
    is_cut = grid.area < grid.side**2 * (1 - 1e-9)
    points = np.empty((len(cells), 2))
    waiting = np.arange(len(cells))
    for _ in range(_TRIES):
        points[waiting] = rng.uniform(bounds[cells[waiting], :2], bounds[cells[waiting], 2:])
        waiting = waiting[is_cut[cells[waiting]]]
        waiting = waiting[~shapely.contains_xy(grid.clipped[cells[waiting]], *points[waiting].T)]
        if not len(waiting):
            return points
    hairlines = grid.clipped[cells[waiting]]
    points[waiting] = shapely.get_coordinates(shapely.point_on_surface(hairlines))
    return points
