import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import shapely

import crimeclock
from crimeclock import InputError, changes, forecast
from crimeclock.answers.forecast import no_calendar, on_dates, trend_and_season, weeks
from crimeclock.city.districts import District
from crimeclock.results.notes import POLICE_INITIATED
from tests.support.calendar import (
    BAR,
    HALVES,
    LAST,
    QUIET_CORNER,
    as_incidents,
    fitted,
    short_of_reports,
    town_fit,
    town_table,
    true_rate,
    with_cluster,
)

TOMORROW = LAST + timedelta(1)
GAP = LAST - timedelta(48), LAST - timedelta(35)


@pytest.fixture(scope="module")
def fit():
    return town_fit()


@pytest.fixture(scope="module")
def young():
    """Ten weeks with a gap, whose last days lack reports."""
    first = LAST - timedelta(69)
    return fitted(short_of_reports(town_table(first=first)), period=(first, LAST), gaps=[GAP])


def truth(start, days):
    return sum(true_rate(start + timedelta(n)) for n in range(days))


@pytest.mark.parametrize("start", [TOMORROW, date(2012, 10, 10), date(2013, 1, 10)])
def test_the_season_is_forecast(fit, start):
    found = forecast(fit, start, 14)
    assert found.expected == pytest.approx(truth(start, 14), rel=0.12)
    assert found.low < truth(start, 14) < found.high
    assert (found.start, found.end) == (start, start + timedelta(13))


def test_a_range_is_wider_than_poisson_and_grows_with_the_lead(fit):
    soon, far = (forecast(fit, start, 56) for start in (TOMORROW, date(2013, 5, 1)))
    assert (soon.high - soon.low) > 3.3 * np.sqrt(soon.expected)
    assert (far.high - far.low) / far.expected > (soon.high - soon.low) / soon.expected


def test_the_first_of_the_month_stands_out(fit):
    first, eighth = (forecast(fit, date(2012, 8, day), 1).expected for day in (1, 8))
    assert first / eighth == pytest.approx(2, rel=0.15)


def test_parts_add_up_to_the_whole(fit):
    whole = forecast(fit, districts=HALVES)
    assert sum(one.expected for one in whole.districts) == pytest.approx(whole.expected, 1e-3)
    assert whole.cells.sum() == pytest.approx(whole.expected)
    days = [forecast(fit, TOMORROW + timedelta(n), 1).expected for n in range(7)]
    assert sum(days) == pytest.approx(whole.expected)
    day, night, both = (forecast(fit, hours=x).expected for x in [(6, 18), (18, 6), (6, 6)])
    assert day + night == pytest.approx(both)
    assert forecast(fit, area=HALVES[0]).expected == pytest.approx(whole.districts[0].expected)


def test_saturday_night_is_at_the_bar(fit):
    around = shapely.Point(BAR).buffer(0.004)
    saturday, tuesday = (forecast(fit, weekdays=x, hours=(20, 0), area=around) for x in ("Sat", 1))
    typical = fit.predict(around, (20, 0), "Sat").mean / fit.predict(weekdays="Sat").mean
    assert saturday.expected / forecast(fit, weekdays="Sat").expected == pytest.approx(typical, 0.1)
    assert tuesday.expected < saturday.expected / 5 and saturday.shift == "Saturday 20:00-00:00"


def test_a_fit_on_dates_has_their_week_and_leaves_the_typical_one_alone(fit):
    typical, start = fit.predict().mean, date(2013, 1, 8)
    dated, found = on_dates(fit, start, 14), forecast(fit, start, 14)
    assert dated.predict(weeks=2).mean == pytest.approx(found.expected, rel=0.02)
    cells = dated.cell_counts(np.ones_like(fit.study.hours)).mean(axis=0) * 2
    assert cells == pytest.approx(found.cells, rel=0.08)
    assert fit.predict().mean == typical == pytest.approx(fit.study.events / 853 * 7, rel=0.02)


def test_a_stored_fit_answers_the_same(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    stored = crimeclock.load_fit(tmp_path / "fit.nc")
    assert forecast(stored, districts=HALVES) == forecast(fit, districts=HALVES)
    assert changes(stored, districts=HALVES) == changes(fit, districts=HALVES)
    assert stored.constants["step_freedom"] == 3 and "trend_sd" in stored.parameters
    assert fit.study.others_daily and stored.study.others_daily is None


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"start": LAST}, "not in the future"),
        ({"start": "2013-06-30"}, "a year past the data"),
        ({"start": "30/7/2012"}, "not a date"),
        ({"days": 0}, "from 1 to 366"),
        ({"days": 2, "weekdays": "Fri"}, "None of those dates"),
        ({"hours": (3, 25)}, "from 0 to 24"),
        ({"area": shapely.box(0, 0, 1, 1)}, "outside the fit's region"),
        ({"area": np.ones(3)}, "Shares of the cells"),
        ({"districts": [District("Far", shapely.box(-122, 37, -121.9, 37.1))]}, "another city"),
    ],
)
def test_what_cannot_be_forecast_is_refused(fit, asked, words):
    with pytest.raises(InputError, match=words):
        forecast(fit, **asked)


def test_a_fit_with_no_calendar_says_how_to_get_one(fit):
    bare = replace(fit, calendar=None)

    def but(**changed):
        return replace(bare, study=replace(fit.study, **changed))

    assert no_calendar(fit) is None
    assert "Fit the street model again" in no_calendar(but(daily=None))
    assert "at least 21 days" in no_calendar(but(period=(LAST - timedelta(9), LAST)))
    for answer in (forecast, changes, weeks, on_dates, trend_and_season):
        with pytest.raises(InputError, match=r"nhpp model has no calendar.*Fit the street model"):
            answer(but(spec=fit.spec.model_copy(update={"model": "nhpp"})))


def test_every_answer_keeps_the_caution_on_police_initiated_offences(fit):
    for answer in (forecast(fit), changes(fit)):
        assert POLICE_INITIATED in json.dumps(answer.summary())
        assert answer.table()["note"].str.contains(POLICE_INITIATED).all()
    assert POLICE_INITIATED in on_dates(fit).notes[0]


def test_little_history_is_said_and_widens_the_range(fit, young):
    sure, unsure = (forecast(one, date(2013, 1, 10), 14) for one in (fit, young))
    assert (unsure.high - unsure.low) / unsure.expected > 1.7 * (
        sure.high - sure.low
    ) / sure.expected
    assert "only 8 weeks of history" in " ".join(unsure.notes)
    assert "too little history to say how often" in " ".join(changes(young).notes)
    with pytest.raises(InputError, match="too little history before the last 70 days"):
        changes(young, 70)


@pytest.mark.parametrize("length", [5, 9])
def test_days_that_an_export_skipped_are_not_a_fall(length):
    table = town_table(first=LAST - timedelta(139))
    start, end = LAST - timedelta(12), LAST - timedelta(13 - length)
    skipped = table["time"].dt.date.between(start, end)
    fit = fitted(table[~skipped], period=(LAST - timedelta(139), LAST))
    found = changes(fit)
    assert found.region.verdict == ("incomplete" if length > 7 else "within")
    assert found.region.expected == pytest.approx(truth(start, 14) * (1 - length / 14), rel=0.25)
    assert f"miss {start} to {end}" in " ".join(found.notes)
    past = weeks(fit).query("not future")
    assert past["incomplete"].tolist()[-3:] == [False, True, length > 6]
    assert past["recorded"].iloc[-1] <= past["high"].iloc[-1]
    assert forecast(fit).expected == pytest.approx(truth(TOMORROW, 7), rel=0.15)


def test_late_reports_and_a_gap_are_not_a_fall(young):
    found, last_week = forecast(young, TOMORROW + timedelta(1)), changes(young, 7, districts=HALVES)
    assert found.expected == pytest.approx(truth(found.start, 7), rel=0.2)
    assert last_week.region.observed < 0.75 * truth(last_week.start, 7)
    assert "below" not in {area.verdict for area in (last_week.region, *last_week.areas)}
    assert "short of reports" in " ".join(found.notes) and str(GAP[0]) in " ".join(found.notes)
    table = weeks(young).query("not future")
    assert table["recorded"].isna().sum() == 2 and table["incomplete"].sum() == 3


def test_a_crime_type_that_stops_dead_is_said_to():
    table, since = town_table(first=LAST - timedelta(139)), LAST - timedelta(19)
    others = table.assign(category="Other", time=table["time"] - timedelta(minutes=1))
    rows = pd.concat([table[table["time"].dt.date < since], others], ignore_index=True)
    found = changes(fitted(rows, period=(LAST - timedelta(139), LAST)))
    assert f"miss {since} to {LAST}" in " ".join(found.notes)
    assert (found.region.observed, found.region.verdict) == (0, "incomplete")


def test_weeks_set_the_rows_beside_what_was_expected(fit):
    table, rows = (
        weeks(fit, past=10, ahead=2),
        with_cluster(town_table()).query("category == 'drugs'"),
    )
    past, ahead = table[~table["future"]], table[table["future"]]
    plain = [rows["time"].dt.date.between(*x).sum() for x in past[["from", "to"]].to_numpy()]
    assert past["recorded"].tolist() == plain and past["to"].iloc[-1] == LAST
    assert past["expected"].tolist() == pytest.approx([truth(x, 7) for x in past["from"]], rel=0.15)
    found = forecast(fit)
    assert ahead.iloc[0][["expected", "low", "high"]].tolist() == pytest.approx(
        [found.expected, found.low, found.high]
    )


def test_the_trend_is_flat_and_the_season_peaks_in_july(fit):
    found = trend_and_season(fit)
    assert found.trend["mean"].max() / found.trend["mean"].min() < 1.15
    assert found.trend["fitted"].sum() == pytest.approx(found.trend["recorded"].sum(), rel=0.02)
    peak = found.season.loc[found.season["mean"].idxmax()]
    assert peak["date"].month in (6, 7, 8) and peak["low"] > 1.15
    assert found.special_days.set_index("name").loc["First of the month", "low"] > 1.5


def test_the_planted_cluster_is_found_with_its_counts(fit):
    found = changes(fit, districts=HALVES)
    (cluster,) = found.clusters
    assert (cluster.lon, cluster.lat) == pytest.approx(QUIET_CORNER, abs=0.004)
    rows = with_cluster(town_table()).query("category == 'drugs'")
    rows = rows[rows["time"].dt.date.between(cluster.start, cluster.end)]
    inside = np.isin(fit.study.grid.locate(rows["lon"], rows["lat"]), cluster.cells)
    assert cluster.observed == inside.sum() > 2.5 * cluster.expected
    assert cluster.per_year < 1 and found.headline.startswith("1 unusual cluster")
    assert [area.observed for area in found.areas] == [None, None]


def test_with_rows_a_cluster_is_its_ring_and_districts_are_counted(fit):
    found = changes(fit, districts=HALVES, data=as_incidents(with_cluster(town_table())))
    (cluster,) = found.clusters
    rows = with_cluster(town_table()).query("category == 'drugs'")
    rows = rows[rows["time"].dt.date.between(cluster.start, cluster.end)]
    north, east = 110_990 * (rows["lat"] - cluster.lat), 88_100 * (rows["lon"] - cluster.lon)
    assert cluster.observed == (np.hypot(north, east) <= cluster.radius_m).sum()
    assert cluster.observed > 2.5 * cluster.expected and cluster.summary()["counted"] == "ring"
    assert sum(area.observed for area in found.areas) == found.region.observed


def test_an_ordinary_fortnight_is_said_to_be_so(young):
    found = changes(young)
    assert found.headline == "Nothing unusual in the last 14 days." and not found.clusters
    assert found.summary()["areas"][0]["name"] == "Whole region"
