from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from dateutil.easter import easter
from scipy import special, stats

from benchmarks.calibration.calendar import simulate
from crimeclock.street.calendar.totals import dates, late, priors
from crimeclock.street.calendar.totals.chain import Chain, warm_up
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.gaussian import Gaussian, Quadratic, find_mode
from crimeclock.street.calendar.totals.model import StatePrior, Totals
from crimeclock.street.calendar.totals.priors import CENTRES, Scales
from crimeclock.street.calendar.totals.updating import updated
from tests.support.calendar import town_history, town_table

SCALES = Scales.from_logs(CENTRES)
USUAL_SCALES = np.tile(CENTRES, (40, 1))
FIRST = date(2011, 1, 3).toordinal()


def steady(days=280, rate=40, seed=0):
    counts = np.random.default_rng(seed).poisson(rate, days)
    return Totals(counts, np.ones(days, bool), FIRST, np.full(7, float(rate)))


def next_week(totals, draws=None):
    rng = np.random.default_rng(0)
    draws = draws or updated(totals, USUAL_SCALES, rng)
    return draws.ahead(totals.first_day + len(totals.counts) - 1, 7, rng).sum(axis=1)


def sampled(totals, iterations=300):
    rng = np.random.default_rng(0)
    _, chain = warm_up(totals, rng, lambda: None)
    return TotalsDraws(**totals.as_draws(*chain.run(iterations, rng, lambda: None)))


def dense_covariance(weights):
    week = np.arange(len(weights) + 1)
    walked = np.r_[0, np.cumsum(SCALES.trend_sd**2 / weights)]
    effects = 1 / StatePrior(SCALES, weights).effects
    covariance = np.diag(np.r_[np.zeros(2 * len(week)), effects])
    weekly = covariance[: 2 * len(week), : 2 * len(week)]
    weekly[0::2, 0::2] = priors.LEVEL_SD**2 + np.minimum.outer(walked, walked)
    shocks = np.full(len(week), SCALES.swing_sd**2)
    shocks[1:] *= 1 - SCALES.persistence**2
    left = np.tril(SCALES.persistence ** (week[:, None] - week))
    weekly[1::2, 1::2] = left * shocks @ left.T
    return covariance


def test_easter_and_the_other_special_days_fall_where_calendars_have_them():
    assert all(dates.easter(year) == easter(year) for year in range(1900, 2200))
    days = np.arange(date(2012, 1, 1).toordinal(), date(2013, 1, 1).toordinal())
    marked = dict(zip(dates.SPECIAL_DAYS, dates.design(days)[:, dates.SPECIAL].T, strict=True))
    on = {name: [str(date.fromordinal(d))[5:] for d in days[x > 0]] for name, x in marked.items()}
    assert on["Last Monday of May"] == ["05-28"] and on["Fourth Thursday of November"] == ["11-22"]
    assert on["First Monday of September"] == ["09-03"] and on["New Year's Day"] == ["01-01"]
    assert len(on["First of the month"]) == 11
    assert dates.design(days)[1, dates.WEEKDAYS].argmax() == 0  # 2 January was a Monday


def test_the_banded_algebra_is_the_dense_one():
    rng = np.random.default_rng(0)
    totals = simulate(rng, days=80)[0]
    weights, mode = rng.gamma(2, 0.5, totals.weeks - 1), find_mode(totals, SCALES)
    quadratic = Quadratic(totals, mode.predictor, SCALES.day_sd)
    gaussian = Gaussian(quadratic, SCALES, weights)
    prior = dense_covariance(weights)
    terms = (totals.predictor(np.eye(gaussian.size)) - totals.offset).T
    covariance = np.linalg.inv(np.linalg.inv(prior) + terms.T * quadratic.weights @ terms)
    mean = covariance @ terms.T @ (quadratic.weights * (quadratic.targets - totals.offset))
    assert gaussian.state(np.zeros(gaussian.size)) == pytest.approx(mean, abs=1e-6)
    root = gaussian.state(np.eye(gaussian.size)) - mean
    assert root.T @ root == pytest.approx(covariance, abs=1e-6)
    assert gaussian.log_volume == pytest.approx(np.linalg.slogdet(covariance)[1] / 2)
    assert gaussian.loadings(terms) == pytest.approx(terms @ root.T, abs=1e-6)
    state = gaussian.state(white := rng.standard_normal(gaussian.size))
    assert gaussian.white(state) == pytest.approx(white)
    density = (
        stats.multivariate_normal(cov=prior).logpdf(state) + len(state) * np.log(2 * np.pi) / 2
    )
    assert gaussian.prior.log_density(state) == pytest.approx(density)


def test_the_likelihood_is_a_mixture_of_negative_binomials():
    rng = np.random.default_rng(1)
    totals = simulate(rng, days=80)[0]

    def plain(predictor, day_sd):
        means = np.tile(np.exp(predictor), (len(late.CHANCES), 1))
        means[:, -late.LATE_DAYS :] *= late.REPORTED
        logs = stats.nbinom.logpmf(totals.observed, day_sd**-2, 1 / (1 + means * day_sd**2))
        return special.logsumexp(logs.sum(axis=1), b=late.CHANCES)

    points = [(rng.normal(2.5, 0.3, len(totals.days)), sd) for sd in (0.05, 0.1, 0.6)]
    gaps = [totals.log_likelihood(*point) - plain(*point) for point in points]
    assert np.ptp(gaps) < 1e-6 and late.CHANCES.sum() == pytest.approx(1)


def test_a_quick_update_agrees_with_the_sampler():
    totals = simulate(np.random.default_rng(3))[0]
    exact = sampled(totals, 600)
    quick = updated(totals, exact.log_scales.astype(float), np.random.default_rng(0))
    ours, theirs = (np.log(next_week(totals, draws)) for draws in (quick, exact))
    assert ours.mean() == pytest.approx(theirs.mean(), abs=0.2 * theirs.std())
    assert ours.std() == pytest.approx(theirs.std(), rel=0.15)


def test_late_reports_are_not_a_fall():
    whole = steady()
    counts = whole.counts.copy()
    counts[-6:] = counts[-6:] * np.array([0.9, 0.8, 0.6, 0.5, 0.3, 0.1])
    short = replace(whole, counts=counts)
    assert next_week(short, sampled(short)).mean() == pytest.approx(280, rel=0.05)
    assert next_week(replace(short, late_prior=late.NEVER)).mean() < 0.9 * 280


def test_a_sudden_fall_is_followed_within_weeks():
    counts = np.r_[steady(252).counts, steady(28, rate=20).counts]
    fallen = replace(steady(), counts=counts)
    assert next_week(fallen, sampled(fallen)).mean() == pytest.approx(140, rel=0.1)


def test_a_gap_is_not_quiet_days():
    totals = steady()
    totals.counts[-40:-10], totals.covered[-40:-10] = 0, False
    assert next_week(totals).mean() == pytest.approx(280, rel=0.07)


def test_a_crime_type_of_weekends_only_expects_nothing_on_other_days():
    table = town_table(last=date(2010, 8, 29))  # a Sunday
    history = town_history(table[table["time"].dt.day_of_week >= 5]).before(182)
    draws = sampled(Totals.of(history), 100)
    last = (date(2010, 3, 1) + timedelta(181)).toordinal()
    by_day = draws.ahead(last, 7, np.random.default_rng(0)).mean(axis=0)
    assert by_day[:5].max() < 0.05 and by_day[5:].min() > 10


def test_warm_up_reaches_the_posterior_after_a_hundredfold_burst():
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.repeat([5, 650, 36, 3], [135, 12, 11, 208]))
    totals = Totals(counts, np.ones(366, bool), FIRST, np.full(7, counts.mean()))
    with np.errstate(all="ignore"):
        guide, chain = warm_up(totals, rng, lambda: None)
        seen, _ = Chain(totals, guide, chain.log_scales, chain.state).run(600, rng, lambda: None)
    assert (np.abs(seen.mean(axis=0) - guide.centre) < seen.std(axis=0)).all()
