import math

import numpy as np
import pytest

import crimeclock
from crimeclock.scoring.weekday import weekday_gains
from crimeclock.study.study import HeldOut
from tests.support.scoring import fit_with, town_study
from tests.support.street import YEAR


def test_the_gains_are_plain_means_over_the_incidents():
    rng = np.random.default_rng(0)
    expected, hours = rng.gamma(2, 0.4, (5, 3, 7)), rng.uniform(1, 2, (3, 7))
    counts = rng.poisson(expected)
    of_place, in_all = [], []
    for (s, t, w), count in np.ndenumerate(counts):
        here = expected[s, t, w] / expected[s, t].sum()
        of_place += [math.log(here / (expected[:, t, w].sum() / expected[:, t].sum()))] * count
        in_all += [math.log(here / (hours[t, w] / hours[t].sum()))] * count
    found = weekday_gains(expected, HeldOut(counts, hours, 1, YEAR))
    assert (found.of_place, found.in_all) == pytest.approx((np.mean(of_place), np.mean(in_all)))


def test_the_margin_is_the_spread_over_repeated_tests_and_a_wrong_map_loses():
    rng, hours = np.random.default_rng(0), np.ones((4, 7))
    right, wrong = rng.gamma(8, 0.1, (2, 300, 4, 7))
    tests = [HeldOut(rng.poisson(right), hours, 1, YEAR) for _ in range(100)]
    gains, margins, _ = np.array([weekday_gains(right, test) for test in tests]).T
    assert 0.8 < margins.mean() / (1.96 * gains.std()) < 1.4
    assert weekday_gains(wrong, tests[0]).of_place < 0 < gains.min()


def test_where_weekdays_only_rescale_the_place_adds_nothing():
    result = crimeclock.compare([fit_with(town_study(holdout=0.5))], baselines=True).summary()
    assert [model["weekday_gain"] for model in result["models"]] == [0, 0, 0]
    fit, kde, _ = result["models"]
    assert kde["week_log_gain"] == kde["log_gain"] and fit["week_log_gain"] != fit["log_gain"]
