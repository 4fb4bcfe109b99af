"""Where the names mislead, the values choose the columns."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from tests.support.exports import assert_read, made_up

ROWS = made_up(200)
PAIR = {"Date": None, "EVENTDT": "{r.time:%F}", "EVENTTM": "{r.time:%H%M}"}


def few(*values):
    return lambda row: values[row.number % len(values)]


def side(row):
    return ("North" if row.lat > 41.85 else "South") + ("east" if row.lon > -87.68 else "west")


def offers(incidents):
    return [other.columns for other in incidents.report.alternatives]


@pytest.mark.parametrize("layout", [PAIR, {"Date": None, "xq": "{r.time}"}])
@pytest.mark.parametrize(
    "stamp",
    [
        lambda r: datetime(2024, 1, 15, 6, 30) + timedelta(seconds=r.number % 200),
        lambda r: f"{r.time + timedelta(days=1):%F} 02:0{r.number % 9}:11",
        lambda r: f"2024-01-{15 + r.number % 2} {r.reported:%T}",
        lambda r: r.reported,
    ],
)
def test_a_stamp_is_no_date(read, layout, stamp):
    incidents = read(ROWS, {"InDbDate": stamp} | layout)
    assert_read(incidents, ROWS)
    assert not incidents.report.warnings


def test_a_stamp_is_no_time_of_day(read):
    stamped = {"Date": "{r.time:%F}", "InDbTime": "2024-01-15 06:{r.time:%M}:10"}
    assert not read(ROWS, stamped).has_times


def test_a_file_of_one_day_keeps_its_date(read):
    rows = [replace(row, time=row.time.replace(month=5, day=1)) for row in ROWS]
    assert_read(read(rows, {"Follow-up": lambda r: ROWS[r.number % 200].time.date()}), rows)


def test_two_times_that_fit_are_a_doubt_and_can_be_switched(read):
    layout = {"Seen": lambda r: ROWS[r.number % 200].time}
    first = read(ROWS, layout)
    assert offers(first) == [{"datetime": "Seen"}]
    assert "--column datetime=Seen" in first.report.warnings[0]
    second = read(ROWS, layout, columns=offers(first)[0])
    assert (offers(second), second.report.warnings) == ([{"datetime": "Date"}], ())


def test_the_same_moment_in_utc_is_no_rival(read):
    local = {"Date": "{r.time:%F}", "Time": "{r.time:%T}", "Hour": "{r.time.hour}"}
    incidents = read(ROWS, {"Date time": "{r.utc:%F %T}+00"} | local)
    assert_read(incidents, ROWS)
    assert not offers(incidents)


def test_two_places_that_fit_are_a_doubt(read):
    other = {"lon2": lambda r: r.lon + 0.02, "lat2": "{r.lat}"}
    assert "another place in 100%" in read(ROWS, other).report.warnings[0]
    assert not offers(read(ROWS, {"lon2": "{r.lon:.4f}", "lat2": "{r.lat:.4f}"}))


@pytest.mark.parametrize("count", [150, 3000])
@pytest.mark.parametrize("name", ["Reference Number", "qx", "Accident_Index"])
def test_an_id_is_known_by_its_repeats(read, name, count):
    rows = [row for row in made_up(count) for _ in range(1 + (row.number % 3 == 0))]
    random.Random(0).shuffle(rows)
    serial = iter(range(len(rows)))
    layout = {
        "Case Number": None,
        "ID": lambda _: next(serial),
        "Plate": lambda r: f"AB{r.number * 7 % (count // 2)}",
        name: "7K{r.number}",
    }
    report = read(rows, layout).report
    assert (report.columns["id"], report.repeated_ids) == (name, len(rows) - count)


def test_repeats_at_other_times_make_no_id_and_repeats_without_one_are_flagged(read):
    layout = {"Case Number": None, "Officer": lambda r: f"P{r.number % 90}"}
    report = read(ROWS + ROWS[:80], layout).report
    assert "id" not in report.columns
    assert "no id ties them" in report.warnings[0]


def test_supplements_on_later_days_stay_one_incident(read):
    later = [replace(row, time=row.time + timedelta(days=2)) for row in ROWS[:60]]
    assert read(ROWS + later).report.repeated_ids == 60


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("TIPO_DE_CALLE", ("PASAJE", "RUTA", "AVENIDA")),
        ("Casualty Class", ("Driver", "Pedestrian")),
        ("roadtype", ("Urban", "Rural")),
        ("Type", ("Driver", "Passenger", "Pedestrian")),
        ("Category", ("Street", "Avenue", "Highway")),
        ("Soort wegdek", ("Asfalt", "Klinkers")),
        ("Lighting Type", ("Daylight", "Dark")),
    ],
)
def test_another_kind_of_thing_is_no_category(read, name, values):
    assert "category" not in read(ROWS, {"Category": None} | {name: few(*values)}).report.columns


def test_a_category_that_was_passed_over_is_offered(read):
    incidents = read(ROWS, {"Category": None, "Tipo de wakat": few("Uno", "Dos", "Tres")})
    assert offers(incidents) == [{"category": "Tipo de wakat"}]


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"PUBLIC_WORKS_DIVISION": side, "INCIDENTZONE": side}, "INCIDENTZONE"),
        ({"PUBLIC_WORKS_DIVISION": side}, None),
        ({"Gritting Division": side, "Beat": side}, "Beat"),
        ({"Division": few("Patrol", "Traffic", "Detectives"), "Sector": side}, "Sector"),
        ({"Council District": side, "Police Zone": side}, "Police Zone"),
    ],
)
def test_a_district_is_a_compact_area_of_the_police(read, columns, chosen):
    assert read(ROWS, columns).report.columns.get("district") == chosen
