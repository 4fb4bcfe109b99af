from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crimeclock.fitting.counting import count_events
from crimeclock.simulation.patterns import blank_study
from crimeclock.simulation.points import expected_total, scatter
from crimeclock.study.clock import Clock
from tests.support.scoring import WEEKLY, YEAR, town_spec, true_field

STUDY = blank_study(town_spec(), YEAR)


@pytest.mark.parametrize("period", [YEAR, (date(2021, 3, 1), date(2021, 3, 10))])
def test_binning_a_pattern_gives_poisson_counts_at_its_rate(period):
    grid, clock = STUDY.grid, STUDY.clock
    rate = true_field(STUDY)[..., None] * WEEKLY
    rate *= 50_000 / expected_total(rate, grid, clock, period)
    table = scatter(rate, grid, clock, period, np.random.default_rng(0))
    counts = count_events(table, grid, clock)
    expected = rate * grid.area[:, None, None] * clock.observed_hours(*period)
    assert counts.sum() >= len(table) - 5  # rounding may move a point over the edge
    for axis in (0, 2):
        seen, due = counts.sum(axis), expected.sum(axis)
        misfit = ((seen - due) ** 2 / due)[due > 3]
        assert 0.001 < stats.chi2.cdf(misfit.sum(), misfit.size) < 0.999


@given(st.dates(date(1960, 1, 1), date(2040, 1, 1)), st.integers(0, 23), st.integers(0, 6))
def test_incidents_keep_to_their_slot_and_to_the_period(first, day_start, weekday):
    clock, last = Clock(60, day_start), date.fromordinal(first.toordinal() + 8)
    rate = np.zeros((STUDY.grid.size, 24, 7))
    rate[:, 23, weekday] = 10
    times = scatter(rate, STUDY.grid, clock, (first, last), np.random.default_rng(0))["time"]
    assert {*zip(*clock.locate(times.to_numpy()), strict=True)} == {(23, weekday)}
    assert first <= times.min().date() <= times.max().date() <= last
    assert times.is_monotonic_increasing
