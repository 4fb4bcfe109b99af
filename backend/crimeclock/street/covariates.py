"""The street model's covariates: landmarks, the user's layers and the other crime types."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.errors import InputError
from crimeclock.models.landmarks import kernel
from crimeclock.spec import Landmark
from crimeclock.street.covariate_names import DETAIL, HERE, HOURS, NEARBY, WEEKENDS
from crimeclock.street.layer_values import layer_covariate, widened
from crimeclock.street.other_crimes import other_crimes
from crimeclock.study.grid import Grid
from crimeclock.study.study import Study


def build_covariates(
    study: Study, table: pd.DataFrame, training: BoolArray
) -> dict[str, FloatArray]:
    """[N] values by name, each scaled so that a coefficient of about 1 is a strong effect."""
    spec, grid = study.spec, study.grid
    given = {mark.name: _landmark(mark, grid) for mark in spec.landmarks}
    given |= {layer.name: layer_covariate(layer, grid) for layer in spec.layers}
    for name, values in given.items():
        if name in (HERE, NEARBY) or name.startswith((HOURS, DETAIL, WEEKENDS)):
            raise InputError(f"The name {name!r} is taken by a built-in covariate. Choose another.")
        if np.ptp(values) < 1e-3:
            raise InputError(
                f"{name!r} is the same in every cell, so it can explain nothing. Check that it "
                "lies in the region, and that its radius (in metres) or its values are right."
            )
    if spec.other_crimes and (spec.categories or spec.filters):
        return given | other_crimes(study, table, training)
    return given


def _landmark(mark: Landmark, grid: Grid) -> FloatArray:
    """1 at the landmark, falling away as a Gaussian."""
    offsets = grid.centres - grid.projection.to_km(mark.lon, mark.lat)
    return kernel(offsets[:, None] / widened(mark.radius, grid), np.array([mark.rho or 0.0]))[:, 0]
