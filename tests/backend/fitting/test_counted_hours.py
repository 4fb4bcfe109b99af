"""A crime type of weekend nights: the other hours are not observed, and are no zeros."""

from functools import cache

import numpy as np
import pytest

import crimeclock
from crimeclock.answers.forecast import on_dates
from crimeclock.answers.misfit import misfits
from crimeclock.fitting.build import build_study
from crimeclock.results.exports.selection import select
from crimeclock_frontend import figures
from tests.support.street import as_incidents, rows, town_spec

MODELS = ["nhpp", "separable", "nonseparable", "street"]
NIGHTS = {"weekdays": ["Fri", "Sat"], "hours": (22, 3), "slot_minutes": 60, "cell_size": 600}
EVEN = as_incidents(rows(np.random.default_rng(0), 20_000, "assault"))
REFUSAL = pytest.raises(crimeclock.InputError, match="counts only")


@cache
def nights(model):
    spec = town_spec(model=model, holdout=0.3, max_rounds=1, **NIGHTS)
    return crimeclock.fit(EVEN, spec, workers=1)


@pytest.mark.parametrize("hours, slots", [((22, 3), 10), ((22.5, 2.25), 10), (None, 48)])
def test_every_incident_is_in_a_slot_observed_and_no_other_slot_is(hours, slots):
    study = build_study(EVEN, town_spec(**NIGHTS | {"hours": hours}))
    assert study.counted.sum() == slots
    assert np.array_equal(study.hours > 0, study.counts.sum(axis=0) > 0)


@pytest.mark.parametrize("model", MODELS)
def test_an_even_rate_is_found_even_and_no_fault_is_seen(model):
    fit = nights(model)
    true_rate = 20_000 / (366 * 24 * fit.study.grid.area.sum())
    assert fit.average_rate.mean == pytest.approx(true_rate, rel=0.08)
    by_slot = fit.slot_counts().mean(axis=0)
    assert np.ptp(np.log(by_slot[fit.study.counted])) < 0.6
    assert fit.predict().mean == pytest.approx(20_000 / 366 * 10 / 24, rel=0.08)
    assert fit.weekday_totals()["expected"].sum() == pytest.approx(fit.study.events, rel=0.02)
    assert misfits(fit) == ()
    lift = np.array(figures.evening_lift(fit).data[0].y)
    assert np.flatnonzero(np.isfinite(lift)).tolist() == [5] and abs(lift[5]) < 0.4


def test_a_rate_of_hours_not_counted_is_not_to_be_quoted():
    left_open = nights("nhpp").undetermined
    assert {"mu0", "mu[Tue]", "delta[Fri]"} <= left_open.keys() and "delta[Sat]" not in left_open


def test_a_question_is_about_the_hours_counted_or_is_refused():
    fit = nights("street")
    assert np.array_equal(select(fit.study).when, fit.study.counted)
    with REFUSAL:
        select(fit.study, "Tue")
    with REFUSAL:
        fit.predict(hours=(10, 18))
    with REFUSAL:
        crimeclock.plan(fit, "Fri", (10, 18))
    with REFUSAL:
        crimeclock.forecast(fit, weekdays="Tue")


def test_a_forecast_puts_the_week_on_those_nights():
    fit = nights("street")
    week = crimeclock.forecast(fit).expected
    shifts = crimeclock.forecast(fit, weekdays=["Fri", "Sat"], hours=(22, 3)).expected
    assert shifts == pytest.approx(week, rel=0.02)
    assert on_dates(fit).predict().mean == pytest.approx(week, rel=0.03)


def test_scores_leave_the_other_hours_out():
    found = crimeclock.compare(map(nights, MODELS), baselines=True)
    for scores in found.models:  # an even spread is the truth, so nothing can gain on it
        assert scores.windows == ("02-10", "18-02") and scores.pic.shape == (2, 10)
        assert abs(scores.log_gain) < 0.04 and scores.pai[-1] == pytest.approx(1, abs=0.3)
    assert all(np.isfinite([gap.low, gap.high]).all() for gap in found.differences)
