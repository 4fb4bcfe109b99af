"""The street model's covariates: other crime types, landmarks and the user's layers."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.errors import InputError
from crimeclock.model.landmarks import kernel
from crimeclock.spec import Landmark
from crimeclock.study.grid import Grid
from crimeclock.study.layer_values import layer_covariate, nearness, widened
from crimeclock.study.study import Study

HERE, NEARBY = "other crimes here", "other crimes nearby"
LEAST_OTHERS = 30  # fewer say nothing about a map


def build_covariates(
    study: Study, table: pd.DataFrame, training: BoolArray
) -> dict[str, FloatArray]:
    """[N] values by name, each scaled so that a coefficient of about 1 is a strong effect."""
    spec, grid = study.spec, study.grid
    given = {mark.name: _landmark(mark, grid) for mark in spec.landmarks}
    given |= {layer.name: layer_covariate(layer, grid) for layer in spec.layers}
    for name, values in given.items():
        if name in (HERE, NEARBY):
            raise InputError(f"The name {name!r} is taken by a built-in covariate. Choose another.")
        if np.ptp(values) < 1e-3:
            raise InputError(
                f"{name!r} is the same in every cell, so it can explain nothing. Check that it "
                "lies in the region, and that its radius (in metres) or its values are right."
            )
    if not (spec.other_crimes and spec.categories):
        return given
    others = table[training & _unrelated(table, spec.categories)]
    # Counted as the events are: an incident with five charges is one incident.
    return _densities(others.drop_duplicates("incident"), grid) | given


def _unrelated(table: pd.DataFrame, categories: tuple[str, ...]) -> BoolArray:
    """Rows of incidents that have no row of the crime type, whether modelled or held out."""
    if table["incident"].is_unique:
        # With no ids, the rows of one incident can only be told by their time and place.
        incident = table.groupby(["time", "lon", "lat"], sort=False).ngroup().to_numpy()
    else:
        incident = table["incident"].to_numpy()
    return ~np.isin(incident, incident[table["category"].isin(categories).to_numpy()])


def _densities(others: pd.DataFrame, grid: Grid) -> dict[str, FloatArray]:
    """Log densities round each cell, and in it over that. Each is shrunk so that none is log 0."""
    cell = grid.locate(others["lon"].to_numpy(), others["lat"].to_numpy())
    counts = np.bincount(cell[cell >= 0], minlength=grid.size).astype(float)
    if counts.sum() < LEAST_OTHERS:
        return {}
    overall = counts.sum() / grid.area.sum()
    # Wide enough to take in some ten incidents at the region's average density.
    radius = max(grid.side, np.sqrt(10 / (2 * np.pi * overall)))
    around, area = (nearness(grid.centres, x, radius, grid) for x in (counts, grid.area))
    nearby = (around + 0.5) / (area + 0.5 / overall)
    return {HERE: np.log((counts + 1) / (nearby * grid.area + 1)), NEARBY: np.log(nearby)}


def _landmark(mark: Landmark, grid: Grid) -> FloatArray:
    """1 at the landmark, falling away as a Gaussian."""
    offsets = (grid.centres - grid.projection.to_km(mark.lon, mark.lat)) / widened(
        mark.radius, grid
    )
    return kernel(offsets[:, None], np.array([mark.rho or 0.0]))[:, 0]
