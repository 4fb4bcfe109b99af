"""A street surface drawn from the prior, for simulations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crimeclock.street.maths.place import Place
from crimeclock.street.maths.prior import add_noise, draw_effects
from crimeclock.street.maths.rhythm import Rhythm
from crimeclock.street.maths.week import Week
from crimeclock.street.setting import problem_of
from crimeclock.street.surface import WeekendSurface
from crimeclock.study.study import Study


def prior_surface(
    study: Study,
    choose: Callable[[dict[str, float]], dict[str, float]],
    rng: np.random.Generator,
) -> WeekendSurface:
    """One draw on the study's grid and clock, with its covariates. Its counts are not used.

    `choose` is given usual values of the level, the betas and the scales, under the names that a
    fit reports, and returns the values to use.
    """
    problem = problem_of(study)
    # With an incident in every cell and slot, no part leaves any out.
    problem = replace(
        problem,
        by_cell=np.ones_like(problem.by_cell),
        exposure=np.ones_like(problem.exposure),
        hour_covariates={},
        weekend_covariates={},
        usual_rate=1.0,
    )
    parts = place, _, _ = Place(problem), Rhythm(problem), Week(problem)
    betas = [f"beta[{name}]" for name in problem.covariates]
    medians = {scale.name: scale.median for part in parts for scale in part.scales}
    values = choose({"level": 0.01} | dict.fromkeys(betas, 1.0) | medians)
    factors: dict[str, np.ndarray] = {}
    for part in parts:
        log_scales = np.log([values[scale.name] for scale in part.scales])
        effects = draw_effects(part, log_scales, rng)
        if part is place:
            effects[: 1 + len(betas)] = [np.log(values["level"]), *(values[b] for b in betas)]
        factors |= part.factors(add_noise(part, log_scales, effects, rng), rng)
    return WeekendSurface.of({name: factor[None] for name, factor in factors.items()})
