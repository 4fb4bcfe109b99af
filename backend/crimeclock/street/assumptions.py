"""The street model's covariance form and priors, in words."""

import math

from crimeclock.models.assumptions import Assumptions, Prior
from crimeclock.models.calendar import PLUGGED_IN
from crimeclock.street.calendar.totals.priors import CENTRES, SPREADS, Scales
from crimeclock.street.maths.parts import PARTS, parts_of
from crimeclock.street.maths.rhythm import ROUND_TIME_SD
from crimeclock.street.setting import problem_of
from crimeclock.study.study import Study

_FORM = (
    "Matérn of smoothness 1 over distance, with each cell's own noise on top: one such field for "
    "the level, and one for each of the slow waves by which a place's rhythm departs from the "
    "region's. Where the map differs by weekday, weekend nights and days each have one more."
)


def assumptions(study: Study) -> Assumptions:
    problem = problem_of(study)
    priors = {
        "level": Prior.log_normal(problem.usual_rate, problem.level_sd),
        "beta[]": Prior.normal(problem.beta_sd),
        "heaping[]": Prior.log_normal(1, ROUND_TIME_SD),
    }
    for part in map(PARTS.__getitem__, parts_of(problem)):
        priors |= {
            one.name: Prior.log_normal(one.median, one.spread) for one in part(problem).scales
        }
    if study.daily is None:
        return Assumptions(_FORM, priors)
    for name, centre, spread in zip(Scales._fields, CENTRES, SPREADS, strict=True):
        priors[name] = Prior.log_normal(math.exp(centre), spread)
    return Assumptions(_FORM, priors, PLUGGED_IN)
