"""A study as the calendar's arrays."""

from collections.abc import Mapping

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.day_counts import NO_COUNTS
from crimeclock.days import covered_days
from crimeclock.forecasting.history import LEAST_DAYS, History
from crimeclock.street.calendar.engine import CalendarEngine, HeldScalesEngine
from crimeclock.street.calendar.totals.priors import Scales
from crimeclock.street.setting import problem_of
from crimeclock.study.study import Study


def calendar_engines(
    study: Study, held: Mapping[str, FloatArray] | None = None
) -> dict[str, CalendarEngine]:
    """The part for the engine to run, if the study has the days for it. Its scales are not sampled
    if they are all in `held`, an earlier posterior."""
    if not study.daily or covered_days(study.period, study.gaps).sum() < LEAST_DAYS:
        return {}
    if held and held.keys() >= set(Scales._fields):
        log_scales = np.log([held[name].ravel() for name in Scales._fields]).T
        return {"calendar": HeldScalesEngine(history_of(study), log_scales)}
    return {"calendar": CalendarEngine(history_of(study))}


def history_of(study: Study) -> History:
    grid, problem = study.grid, problem_of(study)
    lacks, placed, first = study.lacks, study.daily or NO_COUNTS, study.period[0]
    own = placed + lacks.borrowed + lacks.stand_ins
    return History(
        own=own,
        others=study.others_daily or NO_COUNTS,
        covered=covered_days(study.period, study.gaps),
        first_day=study.period[0].toordinal(),
        row=grid.row,
        column=grid.column,
        area=grid.area,
        side=grid.side,
        covariates=np.reshape(list(problem.covariates.values()), (-1, grid.size)),
        details=problem.details,
        arrived=study.arrived,
        placed=None if own is placed else placed,
        blanks=tuple(
            ((one.days[0] - first).days, (one.days[1] - first).days, one.cells)
            for one in lacks.blanks
        ),
    )
