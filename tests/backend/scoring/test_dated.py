"""A later period, scored by a calendar's forecast."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import crimeclock
from crimeclock.fitting.build import later_period
from crimeclock.scoring.forecast import fit_forecast
from crimeclock.scoring.sets import draw_sets
from tests.support.calendar import FIRST, LAST, as_incidents, town_fit, town_table


def later(first, days=56, **more):
    period = first, first + timedelta(days - 1)
    return as_incidents(town_table(5, *period), period, **more)


def test_a_winter_that_the_typical_week_misses_is_held_by_the_forecast():
    fits = [town_fit(), replace(town_fit(), calendar=None)]
    found = crimeclock.compare(fits, test=later(date(2012, 12, 1), 91), labels=["dated", "plain"])
    dated, plain = found.models
    assert (dated.dated, plain.dated) == (True, False) and "for dated are" in " ".join(found.notes)
    assert dated.pic.mean() > 0.88 > plain.pic.mean() and dated.rps.mean() < plain.rps.mean()
    assert dated.log_gain == pytest.approx(plain.log_gain)


def test_a_set_has_the_range_that_a_forecast_gives_it():
    fit, rng, start = town_fit(), np.random.default_rng(0), LAST + timedelta(10)
    scored = fit_forecast(fit, fit.study.grid, later_period(fit.study, later(start)))
    sets = draw_sets(fit.study.grid, "compact", [0.1], 5, rng)
    means, variances = sets.totals(scored.draws)[:, 0, 1], scored.noise.variances(sets)[:, 0, 1]
    for cells, some, variance in zip(sets.orders, means, variances, strict=True):
        counts = rng.poisson(some * rng.gamma(1 / variance, variance, (40, len(some))))
        told = crimeclock.forecast(fit, start, 56, hours=(10, 18), area=cells.tolist())
        assert counts.mean() == pytest.approx(told.expected, rel=0.03)
        assert np.quantile(counts, [0.05, 0.95]) == pytest.approx([told.low, told.high], abs=1.5)


def test_a_gap_lowers_what_is_expected_and_an_earlier_period_has_no_forecast():
    fit, start = town_fit(), LAST + timedelta(1)
    gap = start + timedelta(14), start + timedelta(41)
    tests = later(start), later(start, gaps=[gap]), later(FIRST - timedelta(56))
    whole, holed, earlier = (
        fit_forecast(fit, fit.study.grid, later_period(fit.study, test)) for test in tests
    )
    assert holed.mean.sum() == pytest.approx(whole.mean.sum() / 2) and earlier.noise is None
