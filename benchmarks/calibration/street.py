"""The street model on a small ragged grid, with a covariate of each kind."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.calibration.harness import sample
from crimeclock.street.engine import StreetEngine
from crimeclock.street.maths.day import LOCAL_CYCLES
from crimeclock.street.maths.part import parameters
from crimeclock.street.maths.prior import add_noise, draw_effects
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.maths.weekend import margins
from crimeclock.street.sampler.steps import PARTS
from crimeclock.street.surface import WeekendSurface
from crimeclock.surface import recorded_rate


def blank_problem(rng, rows=5, columns=6, slots=48, incidents=300):
    """One corner is missing, and cell 0 is a sliver, so that it is nearly always empty.

    The priors of the level and the betas are narrowed, to keep the counts within reason.
    """
    row, column = np.divmod(np.arange(rows * columns - 2), columns)
    area = 0.04 * np.r_[0.01, rng.uniform(0.3, 1, len(row) - 1)]
    exposure = np.tile([53.0, 52, 52, 52, 52, 52, 52], (slots, 1)) * 24 / slots
    harmonics = min(2 * LOCAL_CYCLES, slots - 1)
    return StreetProblem(
        **margins(np.ones((len(row), slots, 7), int), 120),
        exposure=exposure,
        first_minute=120,
        row=row,
        column=column,
        area=area,
        side=0.2,
        covariates={"bars": rng.normal(0, 0.7, len(row))},
        details=rng.normal(0, 1, (3, len(row))),
        hour_covariates={"hours": rng.normal(0, 0.15, (harmonics, len(row)))},
        weekend_covariates={"weekends": rng.normal(0, 0.3, (2, len(row)))},
        usual_rate=incidents / (area.sum() * exposure.sum()),
        level_sd=0.5,
        beta_sd=0.7,
    )


def expected_counts(problem, surface, draw):
    """[N, M, 7], read from a surface as the rest of the product reads it."""
    return recorded_rate(surface, draw) * problem.area[:, None, None] * problem.exposure


def simulate(problem, rng):
    """Parameters and a surface from the prior, and Poisson counts in every cell, slot and day."""
    truth, factors = {}, {}
    for part in (make(problem) for make in PARTS.values()):
        log_scales = np.array([rng.normal(np.log(s.median), s.spread) for s in part.scales])
        point = add_noise(part, log_scales, draw_effects(part, log_scales, rng), rng)
        truth |= parameters(part, point)
        factors |= part.factors(point, rng)
    surface = WeekendSurface.of({name: x[None] for name, x in factors.items()})
    return truth, surface, rng.poisson(expected_counts(problem, surface, 0))


def summaries(expected, counts):
    busiest = counts.sum(axis=(1, 2)).argmax()
    by_cell = expected.sum(axis=2)
    return {
        "total": expected.sum(),
        "busiest cell": by_cell[busiest].sum(),
        "busiest cell's share in a slot": by_cell[busiest, 5] / by_cell[busiest].sum(),
        "sliver": by_cell[0].sum(),
        "sliver's share in a slot": by_cell[0, 5] / by_cell[0].sum(),
        "Saturday's last slot": expected[:, -1, 5].sum(),
        "busiest cell's Saturday share of it": expected[busiest, -1, 5] / by_cell[busiest, -1],
        "sliver's Sunday share": expected[0, :, 6].sum() / by_cell[0].sum(),
        "log likelihood": (counts * np.log(expected) - expected).sum(),
    }


def replicate(rng, misread=1, untimed=0.0, keep_untimed=True, **layout):
    """With `untimed`, about that share of incidents lose their time, more in some cells than in
    others, and a third of the cells are recorded on half of the days.

    `misread` multiplies the counts that the sampler sees, to show that the check can fail.
    """
    problem = blank_problem(rng, **layout)
    truth, surface, counts = simulate(problem, rng)
    timed = counts
    if untimed:
        seen = np.where(np.arange(len(counts)) % 3 == 1, 0.5, 1)
        counts = rng.binomial(counts, seen[:, None, None])
        timed = rng.binomial(counts, 1 - rng.uniform(0, 2 * untimed, (len(counts), 1, 1)))
        lost = (counts - timed).sum(axis=(1, 2))
        problem = replace(problem, seen=seen, untimed=lost * keep_untimed)
    problem = replace(problem, **margins(timed * misread, problem.first_minute))
    rounds = sample(StreetEngine(problem), int(rng.integers(2**31)), one_chain=True)
    fitted = rounds.surface()
    one_chain = range(fitted.draws // 4)
    draws = [summaries(expected_counts(problem, fitted, d), timed) for d in one_chain]
    derived = summaries(expected_counts(problem, surface, 0), timed)
    return {name: (value, rounds.posterior[name][0]) for name, value in truth.items()} | {
        name: (value, np.array([draw[name] for draw in draws])) for name, value in derived.items()
    }


REPLICATES = {
    "street": replicate,
    "street-broken": partial(replicate, misread=2),
    "street-untimed": partial(replicate, untimed=0.3),
    "street-untimed-dropped-broken": partial(replicate, untimed=0.3, keep_untimed=False),
}
