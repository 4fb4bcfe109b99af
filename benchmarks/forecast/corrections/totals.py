"""The region's week, with and without each correction, from the same counts and random numbers.

The origins lie in the two years before the test year, and the scales are sampled once before them.
"""

from contextlib import nullcontext
from dataclasses import replace
from unittest import mock

import numpy as np

from benchmarks.forecast.daily import YEAR
from benchmarks.forecast.ranges import BACKLOG
from crimeclock.backtesting.scores import ranked_probability_score
from crimeclock.forecasting.counts import Counts
from crimeclock.sampling.chains import evenly
from crimeclock.street.calendar.totals import late, priors, updating
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.gaussian import Gaussian, Quadratic, find_mode
from crimeclock.street.calendar.totals.model import step_weights
from crimeclock.street.calendar.totals.priors import Scales

SCALE_DRAWS = 20  # half the product's, for speed


def sweeping(totals, log_scales, rng):
    with mock.patch.object(updating, "_SCALE_DRAWS", SCALE_DRAWS):
        return updating.updated(totals, log_scales, rng)


def one_normal(totals, log_scales, rng):
    """The simpler route: one normal approximation, resampled by the last days' likelihood."""
    typical, cut = Scales.from_logs(log_scales.mean(axis=0)), totals.settled
    mode = find_mode(totals, typical, steps=6)
    quadratic = Quadratic(totals, mode.predictor, typical.day_sd)
    weights, logs, kept = mode.weights, log_scales[evenly(len(log_scales), SCALE_DRAWS)], []
    for scales in map(Scales.from_logs, logs):
        gaussian = Gaussian(quadratic, scales, weights)
        states = gaussian.state(rng.standard_normal((24, gaussian.size)))
        last = totals.predictor(states, cut)
        misses = (last - quadratic.targets[cut:]) ** 2 @ quadratic.weights[cut:]
        ratios = np.logaddexp.reduce(totals.lateness(last, scales.day_sd), axis=1)
        ratios += quadratic.strength(scales.day_sd) * misses / 2
        kept.append(rng.choice(states, 10, p=np.exp(ratios - np.logaddexp.reduce(ratios))))
        weights = step_weights(kept[-1][0], totals.weeks, scales.trend_sd, rng)
    return TotalsDraws(**totals.as_draws(np.repeat(logs, 10, axis=0), np.concatenate(kept)))


def scores(series, day, draws):
    """Means over the weeks one and four ahead."""
    rng, found = np.random.default_rng(day), []
    rates = draws.ahead(series.first_day + day - 1, 28, rng)
    for week in slice(0, 7), slice(21, 28):
        recorded = series.counts[day:][week].sum()
        low, high = Counts(0, drawn := rng.poisson(draws.summed(rates[:, week], rng))).range
        interval = high - low + 20 * max(low - recorded, recorded - high, 0)
        found.append([ranked_probability_score(drawn, recorded), interval, low <= recorded <= high])
    return dict(zip(["RPS", "interval score", "held"], np.mean(found, axis=0), strict=True))


def unwidened(draws):
    return replace(draws, widening=0 * draws.widening)


def cases(series, delays, rng):
    """A kind of case, the series as its export has it, and the origin."""

    def days(count, before=28):
        return series.test - rng.integers(before, 2 * YEAR, count)

    yield from (("ordinary", series, day) for day in days(16))
    for day, factor in zip(days(6, 56), [0.6, 1.5] * 3, strict=True):
        kept = np.where(np.arange(len(series.counts)) < day, 1, factor) / max(factor, 1)
        jumped = replace(series, counts=rng.binomial(series.counts, kept))
        yield from (("jump", jumped, day + 7 * weeks) for weeks in (1, 2, 4))
    for kind, shares in ("backlog", (BACKLOG, BACKLOG)), ("delay", delays):
        for day in days(8):
            counts, others = series.counts.copy(), series.others.copy()
            for some, kept in zip((counts, others), shares, strict=True):
                some[day - len(kept) : day] = rng.binomial(some[day - len(kept) : day], kept[::-1])
            yield kind, replace(series, counts=counts, others=others), day
    yield from (("gap", series, day) for day in days(6))


def uncapped():
    """LastWeeks with no limit on where a day's quadratic peaks."""
    numpy = mock.Mock(wraps=np, c_=np.c_, r_=np.r_)
    numpy.minimum = lambda noise, cap: noise
    return mock.patch.object(updating, "np", numpy)


def last_days(series, log_scales, delays):
    """Rows for the corrections that read the last weeks."""
    for kind, one, day in cases(series, delays, np.random.default_rng(series.counts[:YEAR].sum())):
        totals = one.before(day, np.random.default_rng(day))
        if kind == "gap":  # of twelve days, which ended one to three days before the origin
            age = day - np.arange(day) - day % 3
            totals = replace(totals, covered=(age < 2) | (age > 13))
        prior = totals.late_prior

        def drawn(route=sweeping, totals=totals, day=day, **changes):
            return route(replace(totals, **changes), log_scales, np.random.default_rng(day))

        found = {"": drawn()}
        found["widening"] = unwidened(found[""])
        found["sweep of the last weeks"] = drawn(one_normal)
        if kind == "gap":
            with uncapped():
                found["cap on a day's peak"] = drawn()
        else:
            found["other types"] = drawn(late_prior=late.CHANCES)
        if kind in ("ordinary", "jump", "backlog"):
            none = np.r_[prior[:-4].sum(), np.full(len(prior) - 5, 1e-300), prior[-4:]]
            found["backlogs"] = drawn(late_prior=none)
        if kind in ("ordinary", "jump", "delay"):
            found["guessed delays"] = drawn(late_prior=late.without_delays(prior))
        rows = {name: scores(one, day, draws) for name, draws in found.items()}
        yield from ((name, kind, rows[""], row) for name, row in rows.items() if name)
        if kind == "delay":
            arrived = delays[0][late.LATE_DAYS - 1 :: -1]
            told = drawn(late_prior=late.without_delays(prior), arrived=arrived)
            yield "report dates", kind, scores(one, day, told), rows[""]


def with_prior(name, median, spread):
    centres, spreads, which = (
        priors.CENTRES.copy(),
        priors.SPREADS.copy(),
        Scales._fields.index(name),
    )
    centres[which], spreads[which] = np.log(median), spread
    return mock.patch.multiple(priors, CENTRES=centres, SPREADS=spreads)


FORMS = {
    "firm prior of the trend": lambda: with_prior("trend_sd", 0.01, 1.0),
}


def forms(series, log_scales):
    """Rows for those in the model's form, on every other week. These need many origins, so they
    take the quicker route, and no day is late."""
    start, rows = series.test - 2 * YEAR, {}
    days, alone = range(start, series.test - 27, 14), series.alone()
    for name, form in ({"": nullcontext} | FORMS).items():
        with form():
            scales = alone.scales(start, np.random.default_rng(0)) if name else log_scales
            for day in days:
                totals = replace(alone.before(day, None), late_prior=late.NEVER)
                draws = one_normal(totals, scales, np.random.default_rng(day))
                rows[name, day] = scores(series, day, draws)
                if not name:
                    rows["widening", day] = scores(series, day, unwidened(draws))
    yield from ((name, "two years", rows["", day], x) for (name, day), x in rows.items() if name)


def rows_of(series, delays):
    """The correction, the case, and the scores with it and without."""
    log_scales = series.alone().scales(series.test - 2 * YEAR, np.random.default_rng(0))
    return [*last_days(series, log_scales, delays), *forms(series, log_scales)]
