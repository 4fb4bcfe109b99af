"""What a file's other crime types say about each cell, from the training rows alone."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.filters import matching
from crimeclock.spec import FitSpec
from crimeclock.street.covariate_names import DETAIL, HERE, HOURS, NEARBY, WEEKENDS
from crimeclock.street.layer_values import blurred
from crimeclock.street.maths.day import LOCAL_CYCLES, daily_waves
from crimeclock.street.maths.weekend import NAMES, weekend_shares
from crimeclock.study.grid import Grid
from crimeclock.study.spots import located
from crimeclock.study.study import Study

LEAST_INCIDENTS = 30  # fewer say nothing about a map
MOST_CATEGORIES = 14
_TILT_SD = 0.35  # how far a cell's rhythm is expected to stray, on the log scale


def other_crimes(study: Study, table: pd.DataFrame, training: BoolArray) -> dict[str, FloatArray]:
    """[N] values by name; none where other incidents are too few."""
    grid, slots = study.grid, study.clock.slots
    table = located(table, grid)
    wanted = training & unrelated(table, study.spec) & (table["cell"].to_numpy() >= 0)
    rows = table.loc[wanted, ["incident", "time", "timed", "cell", "category"]]
    incidents = rows.drop_duplicates("incident")  # one with five charges counts once
    if len(incidents) < LEAST_INCIDENTS:
        return {}
    cell, clocked = incidents["cell"].to_numpy(), incidents["timed"].to_numpy()
    slot, weekday = study.clock.locate(incidents["time"].to_numpy())
    bins = ((cell * slots + slot) * 7 + weekday)[clocked]
    by_weekday = np.bincount(bins, minlength=grid.size * slots * 7).reshape(grid.size, slots, 7)
    totals, seen = np.bincount(cell, minlength=grid.size), grid.area * study.lacks.seen
    overall = len(incidents) / seen.sum()
    # Wide enough to take in some ten incidents at the region's average density.
    radius = max(grid.side, np.sqrt(10 / (2 * np.pi * overall)))
    around, area = (blurred(x, radius, grid) for x in (totals, seen))
    density = (around + 0.5) / (area + 0.5 / overall)  # shrunk, so that no log is of 0
    here, nearby = np.log((totals + 0.5) / (density * seen + 0.5)), np.log(density)
    details = _bends(totals, here, nearby, grid) | _mix(rows, totals, radius, grid)
    named = {f"{DETAIL} {name}": values for name, values in details.items()}
    timed = {}
    if len(bins) >= LEAST_INCIDENTS:
        timed = _hours(by_weekday.sum(axis=2), grid) if slots > 1 else {}
        timed |= _weekends(by_weekday, study)
    return {HERE: here, NEARBY: nearby} | named | timed


def unrelated(table: pd.DataFrame, spec: FitSpec) -> BoolArray:
    """Rows of incidents that have no row of the crime type, whether modelled or held out."""
    if table["incident"].is_unique:
        # With no ids, the rows of one incident can only be told by their time and place.
        incident = (
            table.groupby(["time", "lon", "lat"], sort=False, dropna=False).ngroup().to_numpy()
        )
    else:
        incident = table["incident"].to_numpy()
    return ~np.isin(incident, incident[matching(table, spec, spec.day_start)])


def _bends(
    totals: IntArray, here: FloatArray, nearby: FloatArray, grid: Grid
) -> dict[str, FloatArray]:
    """Terms that let the rate follow the two densities in other than a straight line."""
    busy = np.log1p(totals)
    return {
        "none": 2.0 * (totals == 0),
        "square": (busy - busy.mean()) ** 2 / 4,
        "product": here * (nearby - nearby.mean()) / 2,
        "part of a cell": np.log(grid.area / grid.side**2).clip(-3),
    }


def _mix(rows: pd.DataFrame, totals: IntArray, radius: float, grid: Grid) -> dict[str, FloatArray]:
    """The log of each common category's count over its usual share, in and round each cell."""
    charges = rows.drop_duplicates(["incident", "category"])
    sizes = (
        charges["category"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    )
    if np.count_nonzero(sizes) < 2:
        return {}
    found, around = {}, blurred(totals, radius, grid)
    cell = charges["cell"].to_numpy()
    for name, size in sizes[sizes >= LEAST_INCIDENTS].head(MOST_CATEGORIES).items():
        counts = np.bincount(cell[charges["category"] == name], minlength=grid.size)
        near, share = blurred(counts, radius, grid), size / totals.sum()
        found[f"{name} here"] = np.log((counts + 3) / (share * totals + 3))
        found[f"{name} nearby"] = np.log((near + 3) / (share * around + 3))
    return found


def _hours(counts: IntArray, grid: Grid) -> dict[str, FloatArray]:
    """How the rhythm in and beside each cell departs from the region's, in each local harmonic.

    Each is the mean of a normal posterior, so a cell with few incidents is near 0.
    """
    harmonics, shares, _ = daily_waves(counts.shape[1], LOCAL_CYCLES)
    totals = counts.sum(axis=1)
    excess = counts @ harmonics - np.outer(totals, counts.sum(axis=0) @ harmonics / totals.sum())
    evidence, *sums = (blurred(x, grid.side / 2, grid) for x in (totals, *excess.T))
    return {
        f"{HOURS} {j + 1}": values / (evidence + 1 / (_TILT_SD**2 * share))
        for j, (values, share) in enumerate(zip(sums, shares, strict=True))
    }


def _weekends(counts: IntArray, study: Study) -> dict[str, FloatArray]:
    """Likewise, how far weekend nights and days outweigh the same hours of other weekdays."""
    grid, by_slot, by_weekday = study.grid, counts.sum(axis=2), counts.sum(axis=0)
    chance = by_weekday / np.maximum(by_weekday.sum(axis=1, keepdims=True), 1)
    shares = weekend_shares(study.clock.slots, round(study.clock.day_start * 60))
    found = {}
    for name, share in zip(NAMES, shares, strict=True):
        apart = share - (share * chance).sum(axis=1, keepdims=True)
        sums = np.tensordot(counts, apart), by_slot @ (apart**2 * chance).sum(axis=1)
        excess, evidence = (blurred(x, 0.6 * grid.side, grid) for x in sums)
        found[f"{WEEKENDS} {name}"] = excess / (evidence + _TILT_SD**-2)
    return found
