"""Columns that look like a role's and are not, or that have a role and do not look it."""

from dataclasses import replace

import pytest

from crimeclock.incidents.addresses.names import place_name, without_addresses
from tests.support.exports import assert_read, made_up

ROWS = made_up(400)
NO_IDS = {"Case Number": None}


def in_turn(*values):
    return lambda row: values[row.number % len(values)]


def test_classes_of_road_are_no_category(read):
    roads = in_turn("Carretera nacional", "Via urbana", "Camino rural")
    assert "category" not in read(ROWS, {"Category": None, "Tipo": roads}).report.columns


def test_a_distance_is_no_district(read):
    assert "district" not in read(ROWS, {"DIST": in_turn(10, 20, 50, 100)}).report.columns
    assert "district" in read(ROWS, {"DIST": lambda row: 1 + (row.lon > -87.68)}).report.columns


def test_the_broad_offence_is_the_category_and_the_narrow_one_a_filter(read):
    narrow = {"Category": None, "Call Type": lambda row: f"{row.offence} {row.number % 9}x"}
    incidents = read(ROWS, narrow | {"Offense Name": "{r.offence}"})
    assert incidents.report.columns["category"] == "Offense Name"
    assert incidents.coded == ["Call Type"]


def test_one_days_incidents_are_not_dated_by_their_reports(read):
    rows = [replace(row, time=row.time.replace(month=4, day=10)) for row in ROWS]
    layout = {"Time": "{r.time:%R}", "Reported": lambda row: f"2023-04-{10 + row.number % 20}"}
    assert_read(read(rows, layout | {"Date": "{r.time:%F}"}), rows)


def test_a_few_times_on_the_24_hour_clock_end_in_m(read):
    def time(row):
        return f"{row.time:%F %I:%M %p}" if row.number % 20 else f"{row.time:%F %R} M"

    assert_read(read(ROWS, {"Date": time}), ROWS)


def test_angles_with_a_star_and_tenths_of_seconds(read):
    def angle(degrees):
        minutes, tenths = divmod(round(degrees * 36_000), 600)
        return f"{minutes // 60}*{minutes % 60:02}'{tenths:03}"

    rows = [replace(row, lon=row.lon + 107.1, lat=row.lat + 9.9) for row in ROWS]
    axes = {"Longitude": lambda row: angle(row.lon), "Latitude": lambda row: angle(row.lat)}
    table = read(rows, axes).table
    assert table["lat"].tolist() == pytest.approx([row.lat for row in rows], abs=2e-5)


def test_a_plain_clock_beside_marked_times_shows_them_to_be_local(read):
    rows = ROWS[:40]
    marked = {"Date": None, "Start": "{r.time:%F %T}+00", "Alarm Time": "{r.time:%T}"}
    assert_read(read(rows, marked), rows)
    assert_read(read(rows, marked | {"Start": "{r.utc:%F %T}+00"}), rows)


@pytest.mark.parametrize("name", ["count", "Number of incidents", "Total", "Offences"])
def test_a_count_of_incidents_is_used(read, name):
    counts = {name: in_turn(1, 1, 2, 0, 6)}
    incidents = read(ROWS, NO_IDS | counts)
    assert len(incidents) == incidents.table["incident"].nunique() == 800
    assert incidents.report.alternatives[0].columns == {"count": ""}
    assert len(read(ROWS, NO_IDS | counts, columns={"count": ""})) == 400


def test_a_count_beside_case_numbers_is_asked_about(read):
    counts = {"Count": in_turn(1, 1, 2, 4)}
    incidents = read(ROWS, counts)
    assert len(incidents) == 400 and "2.0 times as high" in " ".join(incidents.warnings)
    chosen = read(ROWS, counts, columns=incidents.report.alternatives[0].columns)
    assert chosen.table["incident"].nunique() == 800


@pytest.mark.parametrize("name", ["Victim count", "Number of vehicles", "Offense No"])
def test_other_counts_are_not(read, name):
    incidents = read(ROWS, NO_IDS | {name: in_turn(1, 1, 2, 3)})
    assert len(incidents) == 400 and not incidents.warnings


@pytest.mark.parametrize(
    "names",
    [
        ("ILSA VANTRY", "OREN QUILL", "ILSA QUILL"),
        ("Vantry, I.", "Quill, O.", "Li, Bo"),
        ("Vantry", "Quill", "Marrowin"),
        ("VANTRY 1204", "QUILL 877", "PARK 31"),
        ("王小明", "李小华"),
    ],
)
def test_only_what_is_evidently_a_code_is_stored_unasked(read, names):
    layout = dict.fromkeys(["RP", "Involved", "Status set by"], in_turn(*names))
    layout |= {"Col A": in_turn("A1", "B2"), "Col B": in_turn("House", "Car park", "Shop")}
    assert read(ROWS, layout).coded == ["Col A", "Col B"]
    assert "RP" in read(ROWS, layout, keep="RP").coded


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("Twelve Oak St", "Oak St"),
        ("ONE HUNDRED AND TWENTY-TWO ELM AVE", "Elm Ave"),
        ("Oak St Apt Four", "Oak St"),
        ("Eight Mile Rd", "Eight Mile Rd"),
        ("1417 Seven Sons Dr", "1400 block of Seven Sons Dr"),
    ],
)
def test_a_house_number_in_words_is_dropped(read, address, name):
    assert place_name(address) == name
    table = read(ROWS[:30], {"Address": address}, columns={"place": "Address"}).table
    assert set(table["place"]) == {name}


def test_free_text_loses_a_house_number_in_words():
    assert without_addresses("seen at Twelve Oak St") == "seen at … Oak St"
    assert without_addresses("One way street") == "One way street"
