from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.calibration.calendar import simulate
from crimeclock.street.calendar.totals import late
from crimeclock.street.calendar.totals.model import Totals
from crimeclock.street.calendar.totals.priors import CENTRES, SPREADS, Scales
from crimeclock.street.calendar.totals.updating import updated
from crimeclock.street.calendar.totals.widening import errors

FIRST, WEEKS, RATE = date(2011, 1, 3).toordinal(), 110, 40.0
LAST = FIRST + 7 * WEEKS - 1
ROUGH = [1.4, 0.7, 1.0, 1.5, 0.65, 1.3, 0.7, 1.35, 0.75, 1.0]


def draws_after(last_weeks, gap=slice(0), late_by=1.0, **given):
    rng = np.random.default_rng(0)
    rates = RATE * np.repeat(np.r_[np.ones(WEEKS - len(last_weeks)), last_weeks], 7)
    rates[-late.LATE_DAYS :] *= late_by
    rates[gap] = 0
    totals = Totals(rng.poisson(rates), rates > 0, FIRST, np.full(7, RATE), **given)
    return updated(totals, np.tile(CENTRES, (40, 1)), rng)


@pytest.mark.parametrize("seed", range(5))
def test_the_filter_is_plain_conditioning_on_the_weeks_before(seed):
    rng, weeks = np.random.default_rng(seed), 12
    log_scales = rng.normal(CENTRES, SPREADS)
    trend, swing = rng.normal(0, 0.05, (2, weeks))
    by_date = rng.uniform(20, 200, weeks) * (np.arange(weeks) != 4)
    counts, fitted = rng.poisson(by_date), by_date * np.exp(trend + swing)
    found = errors(counts, fitted[None], trend[None], swing[None], log_scales[None])

    scales, week = Scales.from_logs(log_scales), np.arange(weeks - 1)
    shocks = scales.swing_sd**2
    left = np.tril(scales.persistence ** (week[:, None] - week))
    swings = left * shocks * (1 - scales.persistence**2) @ left.T
    prior_mean = trend[0] + swing[0] * scales.persistence ** (week + 1)
    seen, noise = np.zeros((2, weeks - 1))
    for k in week:
        steps = np.where(
            week < k, (3 * scales.trend_sd**2 + np.diff(trend) ** 2) / 2, 3 * scales.trend_sd**2
        )
        whole = swings + steps.cumsum()[np.minimum.outer(week, week)]
        pull = np.linalg.solve(whole[:k, :k] + np.diag(noise[:k]), whole[k, :k])
        level = prior_mean[k] + pull @ (seen - prior_mean)[:k]
        due = by_date[k + 1] * np.exp(level)
        error = np.log((counts[k + 1] + 1) / (due + 1))
        seen[k], noise[k] = level + error, 1 / (due + 1e-9) + scales.day_sd**2 / 7
        variance = whole[k, k] - pull @ whole[k, :k] + noise[k]
        assert (found[0][0, k], found[1][0, k]) == pytest.approx((error, variance))


def test_a_rough_spell_widens_the_next_weeks_and_leaves_what_is_expected():
    draws = draws_after(ROUGH)
    wide, plain = (
        one.ahead(LAST, 7 * 52, np.random.default_rng(0))[:, ::7]
        for one in (draws, replace(draws, widening=0 * draws.widening))
    )
    growth = np.log(wide).std(axis=0) / np.log(plain).std(axis=0)
    assert growth[0] > 1.8 and growth[3] > 1.4 and growth[-1] < 1.02
    assert wide.mean(axis=0) == pytest.approx(plain.mean(axis=0), rel=0.01)


def test_the_widening_ends_once_the_weeks_are_calm_again():
    assert np.median(draws_after(ROUGH + [1] * 8).widening) > 0
    assert np.median(draws_after(ROUGH + [1] * 26).widening) == 0


@pytest.mark.parametrize(
    "harmless",
    [
        {"gap": slice(-60, -20)},
        {"gap": slice(-400, -3)},
        {"late_by": np.r_[np.ones(8), 0.9, 0.8, 0.6, 0.4, 0.2, 0.05]},
        {"late_by": np.linspace(0.7, 0.2, 14), "arrived": np.linspace(0.7, 0.2, 14)},
    ],
)
def test_a_gap_or_late_reports_are_no_miss(harmless):
    assert draws_after([], **harmless).widening.mean() < 1e-4  # 1% in the rate


def test_counts_from_the_model_are_seldom_widened_much():
    rng, growth = np.random.default_rng(0), []
    for _ in range(30):
        totals, truth = simulate(rng)
        draws = updated(totals, np.log([[truth[name] for name in Scales._fields]] * 4), rng)
        last = totals.first_day + len(totals.counts) - 1
        wide, plain = (
            np.sqrt(one.summed(one.ahead(last, 7, rng), rng)).var() + 1 / 4  # Poisson's
            for one in (draws, replace(draws, widening=0 * draws.widening))
        )
        growth.append(np.sqrt(wide / plain))
    assert np.median(growth) < 1.05 and np.mean(growth) < 1.1
