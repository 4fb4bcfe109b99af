"""The street model's covariates: other crime types, landmarks and the user's layers."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.model.landmarks import kernel
from crimeclock.model.street.day import LOCAL_CYCLES, daily_waves
from crimeclock.spec import Landmark
from crimeclock.study.grid import Grid
from crimeclock.study.layer_values import layer_covariate, nearness, widened
from crimeclock.study.study import Study

HERE, NEARBY, HOURS = "other crimes here", "other crimes nearby", "other crimes' hours"
LEAST_OTHERS = 30  # fewer say nothing about a map
_TILT_SD = 0.35  # how far a cell's rhythm is expected to stray, on the log scale


def build_covariates(
    study: Study, table: pd.DataFrame, training: BoolArray
) -> dict[str, FloatArray]:
    """[N] values by name, each scaled so that a coefficient of about 1 is a strong effect."""
    spec, grid = study.spec, study.grid
    given = {mark.name: _landmark(mark, grid) for mark in spec.landmarks}
    given |= {layer.name: layer_covariate(layer, grid) for layer in spec.layers}
    for name, values in given.items():
        if name in (HERE, NEARBY) or name.startswith(HOURS):
            raise InputError(f"The name {name!r} is taken by a built-in covariate. Choose another.")
        if np.ptp(values) < 1e-3:
            raise InputError(
                f"{name!r} is the same in every cell, so it can explain nothing. Check that it "
                "lies in the region, and that its radius (in metres) or its values are right."
            )
    if not (spec.other_crimes and spec.categories):
        return given
    # An incident with five charges is one incident.
    others = table[training & _unrelated(table, spec.categories)].drop_duplicates("incident")
    cell = grid.locate(others["lon"].to_numpy(), others["lat"].to_numpy())
    slot, slots = study.clock.locate(others["time"].to_numpy())[0], study.clock.slots
    counts = np.bincount((cell * slots + slot)[cell >= 0], minlength=grid.size * slots)
    if counts.sum() < LEAST_OTHERS:
        return given
    counts = counts.reshape(grid.size, slots)
    return _densities(counts.sum(axis=1), grid) | given | _hours(counts, grid)


def _unrelated(table: pd.DataFrame, categories: tuple[str, ...]) -> BoolArray:
    """Rows of incidents that have no row of the crime type, whether modelled or held out."""
    if table["incident"].is_unique:
        # With no ids, the rows of one incident can only be told by their time and place.
        incident = table.groupby(["time", "lon", "lat"], sort=False).ngroup().to_numpy()
    else:
        incident = table["incident"].to_numpy()
    return ~np.isin(incident, incident[table["category"].isin(categories).to_numpy()])


def _densities(counts: IntArray, grid: Grid) -> dict[str, FloatArray]:
    """Log densities round each cell, and in it over that. Each is shrunk so that none is log 0."""
    overall = counts.sum() / grid.area.sum()
    # Wide enough to take in some ten incidents at the region's average density.
    radius = max(grid.side, np.sqrt(10 / (2 * np.pi * overall)))
    around, area = (nearness(grid.centres, x, radius, grid) for x in (counts, grid.area))
    nearby = (around + 0.5) / (area + 0.5 / overall)
    return {HERE: np.log((counts + 0.5) / (nearby * grid.area + 0.5)), NEARBY: np.log(nearby)}


def _hours(counts: IntArray, grid: Grid) -> dict[str, FloatArray]:
    """How the rhythm in and beside each cell departs from the region's, in each local harmonic.

    Each is the mean of a normal posterior, so a cell with few incidents is near 0.
    """
    harmonics, shares, _ = daily_waves(counts.shape[1], LOCAL_CYCLES)
    totals = counts.sum(axis=1)
    excess = counts @ harmonics - np.outer(totals, counts.sum(axis=0) @ harmonics / totals.sum())
    evidence, *sums = (nearness(grid.centres, x, grid.side / 2, grid) for x in (totals, *excess.T))
    return {
        f"{HOURS} {j + 1}": values / (evidence + 1 / (_TILT_SD**2 * share))
        for j, (values, share) in enumerate(zip(sums, shares, strict=True))
    }


def _landmark(mark: Landmark, grid: Grid) -> FloatArray:
    """1 at the landmark, falling away as a Gaussian."""
    offsets = (grid.centres - grid.projection.to_km(mark.lon, mark.lat)) / widened(
        mark.radius, grid
    )
    return kernel(offsets[:, None], np.array([mark.rho or 0.0]))[:, 0]
