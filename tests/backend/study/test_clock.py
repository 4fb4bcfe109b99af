from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crimeclock import InputError
from crimeclock.study.clock import Clock

clocks = st.builds(Clock, st.sampled_from([15, 30, 60]), st.integers(0, 23))


@given(clocks, st.datetimes(datetime(1960, 1, 1), datetime(2060, 1, 1)))
def test_slot_and_weekday_are_those_of_the_calendar(clock, time):
    shifted = time - timedelta(hours=clock.day_start)
    slot, weekday = clock.locate(np.array([time], "datetime64[s]"))
    assert weekday[0] == shifted.weekday()
    assert slot[0] == (shifted.hour * 60 + shifted.minute) // clock.slot_minutes


def test_early_sunday_belongs_to_saturday_and_midnight_is_no_edge():
    times = np.array(["2012-01-07T23:59", "2012-01-08T00:01", "2012-01-08T01:30"], "datetime64[s]")
    slots, weekdays = Clock().locate(times)
    assert (slots.tolist(), weekdays.tolist()) == ([43, 44, 47], [5, 5, 5])


@given(clocks, st.dates(date(2000, 1, 1), date(2030, 1, 1)), st.integers(0, 20))
def test_observed_hours_count_every_minute_of_the_period(clock, first, more_days):
    last = first + timedelta(more_days)
    minutes = np.arange(np.datetime64(first, "m"), np.datetime64(last + timedelta(1), "m"))
    counted = np.zeros((clock.slots, 7))
    np.add.at(counted, clock.locate(minutes), 1 / 60)
    np.testing.assert_allclose(clock.observed_hours(first, last), counted)


def test_a_shift_runs_past_the_days_start_into_the_next_weekday():
    shift = Clock(60).window(22, 4, ["Sun"])
    assert np.flatnonzero(shift[:, 6]).tolist() == [20, 21, 22, 23]
    assert np.flatnonzero(shift[:, 0]).tolist() == [0, 1]
    assert shift.sum() == 6


def test_the_usual_evening_is_the_last_third_of_the_day():
    assert np.flatnonzero(Clock().evening).tolist() == list(range(32, 48))


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"slot_minutes": 50}, "divides the day"),
        ({"evening_hours": (18.25, 2)}, "on a slot's edge"),
        ({"evening_hours": (18, 18)}, "same hour"),
    ],
)
def test_impossible_clocks_are_refused(settings, reason):
    with pytest.raises(InputError, match=reason):
        Clock(**settings)
