"""Late reports, told from a fall by the other crime types."""

from datetime import date

import numpy as np
import pytest

from benchmarks.forecast.daily import Series
from crimeclock.street.calendar.totals import late
from crimeclock.street.calendar.totals.updating import updated
from tests.backend.street.calendar.test_totals import FIRST, USUAL_SCALES, next_week, sampled

DAYS = 280
BACKLOG = [0.85, 0.8, 0.7, 0.65, 0.6, 0.6, 0.6]


def counts(rate, last_days=(1,), seed=0):
    rates = np.full(DAYS, float(rate))
    rates[-len(last_days) :] *= last_days
    return np.random.default_rng(seed).poisson(rates)


def exported(own, others, first=FIRST):
    return Series("", "", first, own, others, 0).before(len(own), np.random.default_rng(0))


def reported(totals):
    return updated(totals, USUAL_SCALES, np.random.default_rng(0)).reported.mean(axis=0)


def test_a_low_week_is_sooner_taken_as_a_fall_if_the_other_types_had_an_ordinary_one():
    beside = counts(300, seed=9), counts(0), counts(300, BACKLOG, 9)
    weeks = [counts(20, [0.6] * 7, seed) for seed in range(4)]
    ordinary, alone, short = (
        np.mean([reported(exported(x, o))[-1] for x in weeks]) for o in beside
    )
    assert ordinary > alone + 0.15 and short == pytest.approx(0.6, abs=0.03)


def test_a_rare_type_learns_of_a_backlog_that_its_own_counts_cannot_show():
    own, others = counts(0.5, BACKLOG), counts(300, BACKLOG, 1)
    assert reported(exported(own, others))[-1] < 0.7 < reported(exported(own, 0 * others))[-1]


@pytest.mark.parametrize("own, others", [([0.8, 0.6, 0.4, 0.2, 0.05], [1]), ([1], [0.3] * 5)])
def test_a_type_s_own_counts_overrule_the_others(own, others):
    totals = exported(counts(40, own), counts(300, others, 1))
    assert reported(totals)[-1] == pytest.approx(own[-1], abs=0.1)
    assert next_week(totals, sampled(totals, 100)).mean() == pytest.approx(280, rel=0.07)


@pytest.mark.parametrize("others", ["none", "one", "ended", "ended lately", "in bursts"])
def test_others_that_can_tell_nothing_leave_the_chances_much_as_they_were(others):
    day, rng = np.arange(DAYS), np.random.default_rng(1)
    theirs = {
        "none": 0 * day,
        "one": 1 * (day == 100),
        "ended": counts(300) * (day < 200),
        "ended lately": counts(300) * (day < DAYS - 15),
        "in bursts": rng.negative_binomial(1, 1 / 100, DAYS),
    }
    prior = exported(counts(20), theirs[others]).late_prior
    assert prior.sum() == pytest.approx(1) and prior[0] == pytest.approx(late.CHANCES[0], abs=0.25)


def test_a_quiet_christmas_for_all_is_no_backlog():
    first, days = date(2009, 12, 26).toordinal(), 3 * 365 + 1  # to 25 December 2012
    christmas = [date.fromordinal(first + day).strftime("%m%d") == "1225" for day in range(days)]
    own, others = np.random.default_rng(0).poisson(np.outer([20, 300], 1 - 0.5 * np.r_[christmas]))
    assert reported(exported(own, others, first))[-1] > 0.9
