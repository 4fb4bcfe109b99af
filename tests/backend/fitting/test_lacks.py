"""Fits of records that lack times, places or days, against the same records whole."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import crimeclock
from crimeclock import FitSpec, InputError
from crimeclock.city.city import City
from crimeclock.city.moments import at_moments, by_week_minute
from crimeclock.city.query import Query
from crimeclock.days import WEEK, week_minutes
from crimeclock.fitting.build import build_study
from crimeclock.fitting.sketch import sketch
from crimeclock.implementation import forecaster
from crimeclock.incidents import Incidents
from tests.support.records import JULY, steady_rows

ROWS = steady_rows()
LOT = np.random.default_rng(1).random(len(ROWS))
SOUTHWEST = ROWS["district"] == "Southwest"


def untimed(rows, which):
    return rows.assign(timed=~which, time=rows["time"].mask(which, rows["time"].dt.floor("D")))


def study_of(rows, **choices):
    spec = FitSpec(**{"model": "street", "cell_size": 1500} | choices)
    return build_study(Incidents.from_table(rows), spec)


def test_a_row_counts_in_totals_and_its_district_and_on_its_date_whatever_it_lacks():
    rows = untimed(ROWS, LOT < 0.3).assign(lon=ROWS["lon"].mask(LOT > 0.8))
    city = City(Incidents.from_table(rows))
    assert city.count(Query()) == len(ROWS)
    assert city.count(Query(area=city.district(["Southwest"]))) == SOUTHWEST.sum()
    hour = rows["time"].dt.hour
    assert city.count(Query(hours=(0, 6))) == (rows["timed"] & (hour < 6)).sum()
    weekday = (rows["time"] - pd.to_timedelta(2 * rows["timed"], "h")).dt.day_of_week
    assert city.count(Query(weekdays=(5,))) == (weekday == 5).sum()


def test_a_window_is_spread_evenly_and_one_of_a_day_has_no_hour():
    windows = 60 * np.random.default_rng(2).choice([0, 1, 90, 600, 1439, 1440, 5000], len(ROWS))
    table = Incidents.from_table(ROWS.assign(window=windows)).table
    slow = np.zeros(WEEK)
    for start, minutes in zip(week_minutes(table["time"], 2), windows // 60, strict=True):
        if minutes < 1440:
            slow[(start + np.arange(max(minutes, 1))) % WEEK] += 1 / max(minutes, 1)
    np.testing.assert_allclose(by_week_minute(table, True, 2), slow, atol=1e-9)
    drawn, spread = at_moments(table, True), (windows > 5000) & (windows < 86_400)
    assert np.array_equal(drawn["timed"], windows < 86_400)
    parts = (drawn["time"] - table["time"]).dt.total_seconds()[spread] / windows[spread]
    np.testing.assert_allclose(parts.quantile([0, 0.25, 0.75, 1]), [0, 0.25, 0.75, 1], atol=0.03)
    assert at_moments(table[100:], True)["time"].equals(drawn["time"][100:])
    assert at_moments(table, False)["time"].equals(table["time"])


def test_a_fit_spreads_by_default_and_says_which_time_it_used():
    rows = ROWS.assign(time=ROWS["time"].dt.floor("D") + pd.to_timedelta(480 + 59 * LOT, "m"))
    spread, first = (study_of(rows.assign(window=8 * 3600), aoristic=x) for x in (True, False))
    noon = spread.clock.window(9, 16)
    assert spread.counts[:, noon].sum() / spread.events == pytest.approx(7 / 8, abs=0.02)
    assert not first.counts[:, noon].any()
    assert "spread evenly" in spread.cautions[0] and "at the from time" in first.cautions[0]
    assert np.array_equal(spread.daily.by_day(365), first.daily.by_day(365))


@pytest.mark.parametrize("choices", [{}, {"hours": (18, 2)}, {"holdout": 0.5}])
@pytest.mark.parametrize("lack", ["time", "place", "district"])
def test_rates_are_those_of_the_whole_records(lack, choices):
    rows = {
        "time": untimed(ROWS, LOT < 0.3),
        "place": ROWS.assign(lon=ROWS["lon"].mask(np.where(SOUTHWEST, 0.5, 0.1) > LOT)),
        "district": ROWS[~(SOUTHWEST & (ROWS["time"] >= JULY))],
    }[lack]
    whole, part = study_of(ROWS, **choices), study_of(rows, **choices)
    southwest = City(Incidents.from_table(ROWS)).district(["Southwest"]).geometry
    for area, tolerance in ((None, 0.04), (southwest, 0.1)):
        expected = [sketch(study).predict(area).mean for study in (whole, part)]
        assert expected[1] == pytest.approx(expected[0], rel=tolerance)
    late = [
        forecaster("street").history(x).own.between(200, 365).count.sum() for x in (whole, part)
    ]
    assert late[1] == pytest.approx(late[0], rel=0.05)
    if part.test:
        tested = sketch(part).predict().mean / 7 * 365 * part.test.share
        assert tested == pytest.approx(part.test.counts.sum(), rel=0.05)


def test_the_paper_s_models_scale_up_and_need_some_times():
    incidents = Incidents.from_table(untimed(ROWS, LOT < 0.3))
    fit = crimeclock.fit(incidents, model="nhpp", cell_size=2000, workers=1)
    assert fit.predict().mean == pytest.approx(140, rel=0.02) and fit.study.events == len(ROWS)
    totals = fit.weekday_totals().sum()
    assert totals["expected"] == pytest.approx(totals["observed"], rel=0.02)
    with pytest.raises(InputError, match=r"no time of day.*street model"):
        study_of(untimed(ROWS, LOT < 1), model="nhpp")


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """Dates alone, some with no place, and a district that stops. It is read back from its file."""
    rows = untimed(ROWS, LOT < 1).assign(lon=ROWS["lon"].mask(LOT < 0.1))
    city = City(Incidents.from_table(rows[~(SOUTHWEST & (ROWS["time"] >= JULY))]))
    fit = crimeclock.fit(city.incidents, model="street", cell_size=1500, workers=1, max_rounds=1)
    fit.save(path := tmp_path_factory.mktemp("stopped") / "fit.nc")
    return crimeclock.load_fit(path), city


def test_dates_alone_give_whole_days(stopped):
    fit, _ = stopped
    assert fit.study.counts.shape[1:] == (1, 7) and "no time of day" in fit.notes[1]
    assert fit.predict(weekdays="Sat").mean == pytest.approx(20, rel=0.1)
    for ask in (lambda: fit.predict(hours=(22, 4)), lambda: crimeclock.forecast(fit, hours=(8, 9))):
        with pytest.raises(InputError, match="no time of day"):
            ask()


def test_a_district_that_stopped_is_forecast_as_before_and_is_not_called_quiet(stopped):
    fit, city = stopped
    coming = crimeclock.forecast(fit, districts=city.districts)
    assert [one.expected for one in coming.districts] == pytest.approx([35] * 4, rel=0.15)
    found = crimeclock.changes(fit, districts=city.districts, data=city)
    *others, southwest = found.areas
    assert (southwest.observed, southwest.verdict) == (0, "incomplete") and southwest.expected < 5
    assert [one.expected for one in others] == pytest.approx([70] * 3, rel=0.2)
    assert not found.clusters and found.region.verdict == "within"
    assert crimeclock.changes(fit).region.observed == found.region.observed
    assert any("miss Southwest" in note for note in found.notes)


def test_a_renamed_category_s_last_days_are_missing():
    after = (ROWS["time"] >= "2023-12-27") & (ROWS["category"] == "Theft")
    rows = ROWS.assign(category=ROWS["category"].mask(after, "Larceny"))
    study = study_of(rows, categories=("Theft",))
    assert study.gaps == ((date(2023, 12, 27), date(2023, 12, 31)),)
    assert study.hours.sum() == 360 * 24 and "'Larceny'" in study.cautions[0]


def test_washington_s_vehicle_thefts_are_spread_into_the_night(real_data):
    incidents = crimeclock.read_incidents(real_data / "times/dc_from_to.parquet")
    spec = FitSpec(categories=("MOTOR VEHICLE THEFT",))

    def by_night(rows):
        study = build_study(rows, spec)
        return study.counts[:, study.clock.window(0, 6)].sum() / study.counts.sum()

    assert 0.26 <= by_night(incidents) <= 0.38
    assert by_night(replace(incidents, aoristic=False)) == pytest.approx(0.15, abs=0.01)
