from datetime import date

import numpy as np
import pytest

from crimeclock.incidents.coverage.period import find_period
from tests.support.exports import made_up

JUNE = np.datetime64("2023-06-01")


@pytest.mark.parametrize(("daily", "days"), [(12, 30), (150, 30), (150, 7), (20, 365)])
@pytest.mark.parametrize("lags", ["fading", "even"])
@pytest.mark.parametrize("late", [0.03, 0.15])
def test_late_reports_do_not_stretch_the_period(daily, days, lags, late):
    right = 0
    for seed in range(20):
        rng, count = np.random.default_rng(seed), int(late * daily * days)
        back = (
            rng.lognormal(np.log(days / 2), 1.3, count)
            if lags == "fading"
            else rng.uniform(0, 3 * days, count)
        )
        times = JUNE + np.r_[rng.integers(days, size=daily * days), -1 - back.astype(int)]
        right += find_period(times) == (date(2023, 6, 1), (JUNE + days - 1).item())
    assert right >= 19


def test_a_small_month_with_a_few_late_reports():
    days = [*np.repeat(np.arange(30), 2), -200, -150, -90, -61, -40, -22, -9, -4]
    assert find_period(JUNE + np.array(days)) == (date(2023, 6, 1), date(2023, 6, 30))


def test_months_that_are_missing_are_left_out_of_rates(read):
    rows = made_up(600)
    incidents = read([row for row in rows if row.time.month != 6])
    assert incidents.gaps == ((date(2023, 6, 1), date(2023, 6, 30)),)
    assert "taken as missing" in incidents.warnings[0]
    assert not read([row for row in rows[:60] if row.time.month != 6]).gaps


def test_reports_that_trail_after_a_month_do_not_either():
    rng = np.random.default_rng(0)
    times = JUNE + np.r_[rng.integers(30, size=900), 30 + rng.exponential(25, 90).astype(int)]
    assert find_period(times) == (date(2023, 6, 1), date(2023, 6, 30))


@pytest.mark.parametrize(
    "rate", [lambda t: 30 * t + 3, lambda t: 2 * 12**t, lambda t: 12 - 10 * np.cos(4 * np.pi * t)]
)
def test_growth_and_seasons_are_no_tail(rate):
    counts = np.random.default_rng(0).poisson(rate(np.linspace(0, 1, 700)))
    first, last = find_period(JUNE + np.repeat(np.arange(700), counts))
    assert (last - first).days > 0.93 * 700
