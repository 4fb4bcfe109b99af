"""A study as the street model's arrays."""

import numpy as np

from crimeclock.models.street.maths.problem import StreetProblem
from crimeclock.models.street.other_crimes import DETAIL, HOURS
from crimeclock.study.study import Study


def problem_of(study: Study) -> StreetProblem:
    grid = study.grid
    named = study.covariates.items()
    hours, details = ([x for name, x in named if name.startswith(kind)] for kind in (HOURS, DETAIL))
    return StreetProblem(
        by_cell=study.counts.sum(axis=2, dtype=np.int32),
        by_weekday=study.counts.sum(axis=0),
        exposure=study.exposure,
        first_minute=round(study.clock.day_start * 60),
        row=grid.row,
        column=grid.column,
        area=grid.area,
        side=grid.side,
        covariates={name: x for name, x in named if not name.startswith((HOURS, DETAIL))},
        details=np.reshape(details, (-1, grid.size)),
        hour_covariates={HOURS: np.array(hours)} if hours else {},
        usual_rate=float(study.events / (grid.area.sum() * study.exposure.sum())),
    )
