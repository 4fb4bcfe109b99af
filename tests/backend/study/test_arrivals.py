"""A file's own report dates, as the share of its last days that is still to come."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crimeclock
from crimeclock.answers.trend import weeks
from crimeclock.fitting.build import build_study
from crimeclock.incidents.incidents import DELAY
from crimeclock.spec import make_spec
from crimeclock.street.calendar.setting import history_of
from crimeclock.study.arrivals import _tallies, arrived_shares
from tests.support.calendar import HALVES, LAST, SPEC, as_incidents, fitted, town_table, true_rate

FIRST = LAST - timedelta(139)
BY_AGE = 1 - 0.7 ** np.arange(1, 100)  # the share reported


def with_delays(table, made=LAST):
    """As exported on a day. Only the drugs are slow."""
    delay = np.random.default_rng(3).geometric(0.3, len(table)) - 1
    table = table.assign(**{DELAY: delay * (table["category"] == "drugs")})
    reported = table["time"].dt.normalize() + pd.to_timedelta(table[DELAY], "D")
    return table[reported <= pd.Timestamp(made)]


def shares(table):
    return arrived_shares(table, [(table["category"] == x).to_numpy() for x in KINDS], LAST)


KINDS = "drugs", "noise"


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 30)), min_size=1))
def test_the_tallies_are_plain_counts(pairs):
    delay, since = np.transpose(pairs)
    age = delay + since
    plain = [[np.sum(x & (age >= a)) for x in (delay == a, delay <= a)] for a in range(61)]
    assert np.transpose(_tallies(delay, age)).tolist() == plain


@pytest.mark.parametrize("days", [21, 800])
@pytest.mark.parametrize("waited", [0, 3, 90])
def test_each_type_has_its_own_shares_by_the_day_of_the_export(days, waited):
    slow, prompt = shares(
        with_delays(town_table(first=LAST - timedelta(days)), LAST + timedelta(waited))
    )
    truth = BY_AGE[min(waited, 80) :][:14][::-1]
    assert slow == pytest.approx(truth, abs=0.1 if days < 100 else 0.03)
    assert prompt.min() > 0.85


def test_a_mistyped_report_date_does_not_move_the_day_of_the_export():
    table = with_delays(town_table(first=FIRST)).sort_values("time")
    table.iloc[-5:, -1] = 30, 31, 365, 366, 3650
    assert shares(table)[0, -1] == pytest.approx(0.3, abs=0.05)


def test_there_are_none_without_enough_delays_or_without_the_newest():
    table = with_delays(town_table(first=FIRST)).sort_values("time")
    assert shares(table.drop(columns=DELAY)) is None and shares(table[-50:]) is None
    table.iloc[-400:, -1] = -1
    assert shares(table) is None


def test_no_earlier_morning_sees_them():
    history = history_of(build_study(as_incidents(with_delays(town_table())), SPEC))
    assert history.arrived is not None and history.before(history.days - 7).arrived is None


def test_a_slow_type_s_last_week_is_not_a_fall(tmp_path):
    table = with_delays(town_table(first=FIRST))
    fitted(table, period=(FIRST, LAST)).save(tmp_path / "slow.nc")
    fit = crimeclock.load_fit(tmp_path / "slow.nc")
    assert fit.calendar.reported.mean(axis=0) == pytest.approx(BY_AGE[:14][::-1], abs=0.06)
    found = crimeclock.forecast(fit, LAST + timedelta(2))
    truth = sum(true_rate(found.start + timedelta(day)) for day in range(7))
    assert found.expected == pytest.approx(truth, rel=0.1)
    assert crimeclock.changes(fit, 7).region.verdict == "within"
    assert any("report dates, about 3" in note for note in found.notes)
    *_, last_week, next_week = weeks(fit, ahead=1).itertuples()
    in_the_end = town_table(first=FIRST).query("category == 'drugs'")["time"].dt.date
    in_the_end = (in_the_end > LAST - timedelta(7)).sum()
    assert last_week.recorded + last_week.to_come == pytest.approx(in_the_end, rel=0.1)
    assert last_week.recorded < 0.8 * in_the_end and next_week.to_come == 0


def test_a_low_district_is_still_called_low_when_the_delay_is_the_usual_one():
    table = with_delays(town_table(first=FIRST))
    calmed = (table["time"].dt.date > LAST - timedelta(14)) & (table["lon"] > -122.43)
    moved = table.assign(lon=table["lon"] - 0.02 * calmed)
    found = crimeclock.changes(fitted(moved), districts=HALVES, data=as_incidents(moved))
    assert {area.name: area.verdict for area in found.areas} == {"West": "above", "East": "below"}


@pytest.mark.parametrize("category", ["Larceny Theft", "Assault"])
def test_san_francisco_s_last_week_is_as_short_as_it_turned_out_to_be(real_data, category):
    whole = crimeclock.read_incidents(real_data / "sf/sf_2018_layout.csv")
    spec = make_spec(model="street", categories=[category], cell_size=2000)
    reported = whole.table["time"].dt.normalize() + pd.to_timedelta(whole.table[DELAY], "D")
    in_the_end = build_study(whole, spec)
    assert in_the_end.arrived.min() > 0.97  # it was exported six weeks later
    for days in 22, 26, 30:
        last = date(2018, 12, days)
        known = whole.table[reported <= pd.Timestamp(last)]
        then = replace(whole, table=known, period=(whole.period[0], last))
        study = build_study(then, spec, like=in_the_end)
        seen, truth = (x.daily.by_day(days)[-7:].sum() for x in (study, in_the_end))
        assert study.arrived[0, -7:].mean() == pytest.approx(seen / truth, abs=0.05)
