from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crimeclock import InputError, read_incidents
from crimeclock.incidents import Incidents
from crimeclock.incidents.coverage.period import find_period
from tests.support.exports import assert_read, made_up

ROWS = made_up(300)


def test_every_dropped_row_is_counted_once_with_examples(read):
    dates = {1: "", 2: "2023-02-30 10:00", 3: "2023-05-01", 4: "2023-05-01 25:00", 5: ""}
    lons = {5: "", 6: "NULL", 7: "ask Jo Bloggs"}
    changes = {
        "Date": lambda r: dates.get(r.number - 230_000, f"{r.time:%F %R}"),
        "Longitude": lambda r: lons.get(r.number - 230_000, r.lon),
    }
    incidents = read(ROWS, changes)
    assert_read(incidents, ROWS[7:])
    assert {g.reason: [e.row for e in g.examples] for g in incidents.report.dropped} == {
        "no date": [1, 5],
        "unreadable or impossible date": [2],
    }
    assert {g.reason: [e.row for e in g.examples] for g in incidents.incomplete} == {
        "no place": [6],
        "unreadable place": [7],
        "no readable time of day": [3, 4],
    }
    found = incidents.summary()
    assert (len(incidents), found["without_time"], found["without_place"]) == (297, 2, 2)
    assert found["kept"] == sum(found["by_hour"]) == 300 - sum(found["dropped"].values()) == 293
    assert "2023-02-30 10:00" in str(incidents.summary()["examples"])
    assert "Bloggs" not in str(incidents.summary())


def test_names_and_addresses_are_not_stored(read, tmp_path):
    private = {
        "Category": None,
        "Longitude": None,
        "Victim name": "Bloggs {r.number}",
        "Narrative": "Bloggs reported a theft, case {r.number}",
        "Location": lambda r: "1 Bloggs Lane" + (f"\n({r.lat}, {r.lon})" if r.number % 9 else ""),
    }
    incidents = read(ROWS, private)
    assert incidents.categories == {"All incidents": len(incidents)}
    assert "Bloggs" not in incidents.table.to_csv() + incidents.report.model_dump_json()


def test_a_category_that_lost_most_rows_is_named(read):
    rows = [replace(row, lon=0, lat=0) if row.offence == "Assault" else row for row in ROWS]
    assert "'Assault' has no place in all" in " ".join(read(rows).report.warnings)


def test_labels_are_tidied(read):
    spellings = ["Bike theft", "Bike theft", " BIKE  THEFT", "", "N/A"]
    incidents = read(ROWS, {"Category": lambda row: spellings[row.number % 5]})
    assert incidents.categories == {"Bike theft": 180, "(no category)": 120}


def test_repeated_ids_mark_one_incident(read):
    row_ids = iter(range(999))
    incidents = read(ROWS + ROWS[:30], {"Row ID": lambda _: next(row_ids)})
    assert incidents.report.repeated_ids == 30
    assert incidents.table["incident"].tolist() == [*range(300), *range(30)]


@pytest.mark.parametrize(
    "cell",
    [
        lambda r: r.number % 150,
        lambda r: r.number if r.number % 4 else "",
        lambda r: r.number if r.number % 4 else "0",
        lambda r: r.number if r.number % 4 else "2.02E+11",
    ],
)
def test_fillers_and_reused_ids_merge_nothing(read, cell):
    incidents = read(ROWS, {"Case Number": cell})
    assert incidents.report.columns["id"] == "Case Number"
    assert incidents.table["incident"].is_unique


def test_heaped_times_are_flagged(read):
    rows = [replace(r, time=r.time.replace(minute=0)) if r.number % 2 else r for r in ROWS]
    assert "heaped" in read(rows).report.warnings[0]


def test_a_police_station_is_flagged_and_can_be_left_out(read):
    doors = [replace(row, lon=-87.7001, lat=41.8001) for row in ROWS[:30]]
    rows = [*doors, replace(ROWS[30], lon=-87.70015, lat=41.8001), *ROWS[31:]]
    flagged, without = read(rows), read(rows, drop_suspicious=True)
    assert [(p.lon, p.rows) for p in flagged.report.suspicious_points] == [(-87.7001, 31)]
    assert "police station" in flagged.report.warnings[0]
    assert_read(without, ROWS[31:])
    assert without.summary()["dropped"] == {"a suspicious point": 31}
    assert not without.report.warnings


def test_centres_of_areas_are_not_stations(read):
    rows = [replace(r, lon=ROWS[r.number % 12].lon, lat=ROWS[r.number % 12].lat) for r in ROWS]
    report = read(rows).report
    assert not report.suspicious_points
    assert "only 12 places" in report.warnings[0]


@given(st.integers(0, 999), st.integers(200, 5000), st.lists(st.integers(200, 30_000), max_size=8))
def test_strays_do_not_stretch_the_period(seed, count, distances):
    rng = np.random.default_rng(seed)
    days = np.datetime64("2023-01-01") + rng.integers(365, size=count)
    strays = [days.min() - far if far % 2 else days.max() + far for far in distances]
    assert find_period(np.array([*days, *strays])) == (days.min().item(), days.max().item())


@pytest.mark.parametrize("rates", [[40, 30, 20, 10, 5], [2, 2, 60, 2, 2], [10, 0, 0, 0, 10]])
def test_a_trend_a_surge_or_a_gap_is_no_stray(rates):
    days = np.datetime64("2020-01-01") + np.repeat(np.arange(500), np.repeat(rates, 100))
    assert find_period(days) == (date(2020, 1, 1), date(2021, 5, 14))


def test_strays_and_gaps_are_reported(read):
    stray = replace(ROWS[0], time=datetime(1999, 1, 1, 9, 5))
    assert "outside it (1 row)" in read([stray, *ROWS[1:]]).report.warnings[0]
    later = [replace(row, time=row.time + timedelta(days=365)) for row in ROWS[150:]]
    assert "no incidents from" in read(ROWS[:150] + later).warnings[0]


def test_a_date_that_only_names_the_month_loses_or_is_flagged(read):
    timed = {"Date": "{r.time:%F}", "Time": "{r.time:%R}"}
    assert_read(read(ROWS, timed | {"Month start": "{r.time:%Y-%m}-01"}), ROWS)
    monthly = read(ROWS, timed | {"Date": "{r.time:%Y-%m}-01"})
    assert "first of a month" in " ".join(monthly.report.warnings)


def test_a_saved_table_reads_back_the_same(read, tmp_path):
    incidents = read(ROWS + ROWS[:5], {"District": lambda r: r.number % 3, "simulated": "true"})
    incidents = replace(incidents, period=(date(2023, 1, 1), date(2023, 12, 31)))
    incidents.save(tmp_path / "saved.parquet")
    for load in (Incidents.load, read_incidents):
        again = load(tmp_path / "saved.parquet")
        assert again.table.equals(incidents.table)
        assert (again.digest, again.simulated) == (incidents.digest, True)
    assert not read(ROWS, {"simulated": "false"}).simulated


DECOYS = {"Seen": "{r.reported}", "Day": "{r.ended:%F}", "At": "{r.ended:%H%M}", "Kind": "Other"}


@pytest.mark.parametrize(
    ("columns", "time"),
    [
        ({}, "time"),
        ({"datetime": "seen"}, "reported"),
        ({"date": "Seen"}, "reported"),
        ({"time": "Seen"}, "reported"),
        ({"date": "Seen", "time": "Seen"}, "reported"),
        ({"date": "Day", "time": "At"}, "ended"),
        ({"datetime": "Day", "time": "At"}, "ended"),
    ],
)
def test_the_user_chooses_the_time(read, columns, time):
    times = read(ROWS, DECOYS, columns=columns).table["time"]
    assert times.tolist() == [getattr(row, time) for row in ROWS]


def test_the_user_chooses_or_refuses_a_label(read):
    incidents = read(ROWS + ROWS, DECOYS, columns={"category": "kind", "id": ""})
    assert (incidents.categories, incidents.report.repeated_ids) == ({"Other": 600}, 0)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"category": "Categry"}, "Did you mean 'Category'"),
        ({"colour": "Category"}, "no column role"),
        ({"lon": "Category", "lat": "Latitude"}, "unreadable place"),
        ({"datetime": "Category"}, "'Category'"),
    ],
)
def test_a_wrong_choice_is_refused(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(ROWS, columns=columns)
