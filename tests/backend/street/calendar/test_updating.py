"""The quick update beside the sampler, where the last weeks can be read in several ways."""

from dataclasses import replace
from datetime import date
from unittest import mock

import numpy as np
import pytest
from scipy import stats

from crimeclock.street.calendar.totals import late
from crimeclock.street.calendar.totals.chain import Chain, Guide
from crimeclock.street.calendar.totals.gaussian import Gaussian, Quadratic, find_mode
from crimeclock.street.calendar.totals.updating import _Evidence, updated
from tests.backend.street.calendar.test_totals import CENTRES, SCALES, next_week, steady


def exact_levels(totals, rng, iterations=6000):
    """The last week's log rate, by the sampler, with scales that cannot move."""
    mode = find_mode(totals, SCALES)
    gaussian = Gaussian(Quadratic(totals, mode.predictor, SCALES.day_sd), SCALES, mode.weights)
    guide = Guide(mode.predictor, CENTRES, 1e-6 * np.eye(len(CENTRES)))
    chain = Chain(totals, guide, CENTRES, gaussian.state(np.zeros(gaussian.size)))
    with mock.patch(f"{Chain.__module__}._SCALE_MOVES", 0):
        states = chain.run(iterations, rng, lambda: None)[1][iterations // 5 :]
    return totals.predictor(states)[:, -7:].mean(axis=1)


def quick_levels(totals, rng):
    last = totals.first_day + len(totals.counts) - 1
    runs = [updated(totals, np.tile(CENTRES, (40, 1)), rng) for _ in range(4)]
    days = totals.first_day + totals.days[-7:]
    return np.concatenate([np.log(draws.rates(days, last)).mean(axis=1) for draws in runs])


def ending_in(factors, rate=40):
    totals = steady(140, rate)
    totals.counts[-len(factors) :] = np.random.default_rng(1).poisson(rate * np.array(factors))
    return totals


CASES = {
    "a fall three weeks old": ending_in([0.6] * 21),
    "a rise one week old": ending_in([1.7] * 7),
    "late reports": ending_in([0.9, 0.8, 0.6, 0.4, 0.2, 0]),
    "a rare type": ending_in([1], rate=0.3),
    "a gap in the last days": replace(ending_in([0.7] * 21), covered=np.arange(140) // 10 != 12),
    "three days after a gap": replace(steady(140), covered=abs(np.arange(140) - 131) > 5),
}


@pytest.mark.parametrize("case", CASES)
def test_it_agrees_with_the_sampler(case):
    rng = np.random.default_rng(0)
    quick, exact = quick_levels(CASES[case], rng), exact_levels(CASES[case], rng)
    assert quick.mean() == pytest.approx(exact.mean(), abs=0.25 * exact.std())
    assert quick.std() == pytest.approx(exact.std(), rel=0.2)


@pytest.mark.parametrize("days", [7, 8, 14, 15, 91, 92, 99])
@pytest.mark.parametrize("late_prior", [late.CHANCES, late.NEVER], ids=["last", "settled"])
def test_it_finds_the_level_of_a_history_of_any_length(days, late_prior):
    totals = replace(steady(days), late_prior=late_prior)
    level = np.exp(quick_levels(totals, np.random.default_rng(0)))
    assert np.median(level) == pytest.approx(40, rel=0.15)


@pytest.mark.parametrize("rate", [5, 15, 40, 300])
@pytest.mark.parametrize("since", [1, 2, 3, 5])
def test_a_few_days_after_a_gap_are_not_a_surge_that_is_reported_late(rate, since):
    covered = np.ones(140, bool)
    covered[-since - 12 : -since] = False
    totals = replace(steady(140, rate), covered=covered)
    assert next_week(totals).mean() == pytest.approx(7 * rate, rel=0.2)


@pytest.mark.parametrize("rate", [30, 300])
@pytest.mark.parametrize("last", [date(2014, 1, 1), date(2014, 7, 4), date(2014, 12, 25)])
def test_nor_is_a_holiday_on_the_last_day(rate, last):
    totals = replace(steady(140, rate), first_day=last.toordinal() - 139)
    draws = updated(totals, np.tile(CENTRES, (40, 1)), np.random.default_rng(0))
    on_the_day = draws.rates(np.array([last.toordinal()]), last.toordinal())
    assert on_the_day.mean() == pytest.approx(rate, rel=0.5)


def test_a_rank_one_change_gives_the_density_that_starting_afresh_does():
    rng = np.random.default_rng(0)
    root, misses, noise = rng.normal(size=(5, 5)), rng.normal(size=(3, 5)), rng.gamma(1, 1, (3, 5))
    noise[:, :2] = 0.5
    evidence = _Evidence(root @ root.T, misses, noise, np.zeros(3))
    for term in 0, 1, 0:
        evidence.redraw_noise(term, np.array([0.01, 3, 9]), np.zeros(3), rng)
    wholes = [root @ root.T + np.diag(each) for each in evidence.noise]
    plain = [
        stats.multivariate_normal.logpdf(x, cov=c) for x, c in zip(misses, wholes, strict=True)
    ]
    assert evidence.heights - 2.5 * np.log(2 * np.pi) == pytest.approx(plain)
    assert evidence.precision == pytest.approx(np.linalg.inv(wholes))
