"""A study as the street model's arrays."""

import numpy as np

from crimeclock.street.covariate_names import DETAIL, HOURS, WEEKENDS
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.maths.weekend import margins
from crimeclock.study.study import Study


def problem_of(study: Study) -> StreetProblem:
    grid, seen = study.grid, study.lacks.seen
    named = study.covariates.items()
    kinds = HOURS, WEEKENDS, DETAIL
    hours, weekends, details = ([x for name, x in named if name.startswith(kind)] for kind in kinds)
    first_minute = round(study.clock.day_start * 60)
    return StreetProblem(
        **margins(study.counts, first_minute),
        exposure=study.exposure,
        first_minute=first_minute,
        row=grid.row,
        column=grid.column,
        area=grid.area,
        side=grid.side,
        covariates={name: x for name, x in named if not name.startswith(kinds)},
        details=np.reshape(details, (-1, grid.size)),
        hour_covariates={HOURS: np.array(hours)} if hours else {},
        weekend_covariates={WEEKENDS: np.array(weekends)} if weekends else {},
        usual_rate=float(study.events / ((grid.area * seen).sum() * study.exposure.sum())),
        untimed=study.lacks.training_untimed if study.lacks.untimed.any() else 0,
        seen=seen,
    )
