"""A study as the street model's arrays."""

import numpy as np

from crimeclock.model.street.problem import StreetProblem
from crimeclock.study.covariates import HOURS
from crimeclock.study.study import Study


def problem_of(study: Study) -> StreetProblem:
    grid = study.grid
    of_level = {name: x for name, x in study.covariates.items() if not name.startswith(HOURS)}
    hours = [x for name, x in study.covariates.items() if name not in of_level]
    return StreetProblem(
        by_cell=study.counts.sum(axis=2, dtype=np.int32),
        by_weekday=study.counts.sum(axis=0),
        exposure=study.exposure,
        first_minute=round(study.clock.day_start * 60),
        row=grid.row,
        column=grid.column,
        area=grid.area,
        side=grid.side,
        covariates=of_level,
        hour_covariates={HOURS: np.array(hours)} if hours else {},
        usual_rate=float(study.events / (grid.area.sum() * study.exposure.sum())),
    )
