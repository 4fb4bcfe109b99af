"""A study as the calendar's arrays."""

import numpy as np

from crimeclock.days import covered_days
from crimeclock.models.street.calendar.history import LEAST_DAYS, NO_COUNTS, History
from crimeclock.models.street.calendar.plan import CalendarPlan
from crimeclock.models.street.setting import problem_of
from crimeclock.study.study import Study


def calendar_plans(study: Study) -> dict[str, CalendarPlan]:
    """The part for the engine to run, if the study has the days for it."""
    enough = study.daily and covered_days(study.period, study.gaps).sum() >= LEAST_DAYS
    return {"calendar": CalendarPlan(history_of(study))} if enough else {}


def history_of(study: Study) -> History:
    grid, problem = study.grid, problem_of(study)
    return History(
        own=study.daily or NO_COUNTS,
        others=study.others_daily or NO_COUNTS,
        covered=covered_days(study.period, study.gaps),
        first_day=study.period[0].toordinal(),
        row=grid.row,
        column=grid.column,
        area=grid.area,
        side=grid.side,
        covariates=np.reshape(list(problem.covariates.values()), (-1, grid.size)),
        details=problem.details,
    )
