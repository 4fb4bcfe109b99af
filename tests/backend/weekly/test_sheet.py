from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import crimeclock
from benchmarks.weekly.marks import shuffled
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.weekly.leads import of_marks
from crimeclock.weekly.marks import discoveries
from crimeclock.weekly.sheet import SHORT, sheet
from tests.support.weeks import KINDS, LAST, records, rows

CITY = City(records())


def plain_spans(to):
    """Each span's dates now and a year before, with no help from the product."""

    def back(day, leap_day):
        return (
            date(day.year - 1, *leap_day)
            if (day.month, day.day) == (2, 29)
            else day.replace(day.year - 1)
        )

    firsts = {
        "7 days": to - timedelta(6),
        "28 days": to - timedelta(27),
        "year": date(to.year, 1, 1),
    }
    return {
        name: [(first, to), (back(first, (3, 1)), back(to, (2, 28)))]
        for name, first in firsts.items()
    }


def assert_plain_counts(found, table):
    """`table` has the columns id, category, district and day."""
    document = found.summary()
    spans = plain_spans(date.fromisoformat(document["to"]))
    incidents = {
        name: table.loc[table["category"].isin(pool), ["id", "day", "district"]].drop_duplicates(
            "id"
        )
        for name, pool in document["categories"].items()
    }
    for row in document["rows"]:
        own = incidents[row["crime_type"]]
        days = own["day"][own["district"] == row["district"]] if row["district"] else own["day"]
        counts = [days.between(*map(pd.Timestamp, span)).sum() for span in spans[row["span"]]]
        assert [row["now"], row["last_year"]] == counts, row


def marks(found):
    return {
        (one.type.name, one.district and one.district.name, one.column.name, one.mark)
        for one in found.figures
        if one.mark
    }


@pytest.mark.parametrize(
    "to", ["2020-01-03", "2020-02-29", "2020-03-02", "2020-03-06", "2021-03-02"]
)
def test_counts_are_plain_counts_across_a_new_year_and_a_leap_day(to):
    table = rows().assign(id=rows()["incident"], day=rows()["time"].dt.normalize())
    found = crimeclock.sheet(CITY, to)
    assert len(found.figures) == (len(KINDS) + 2) * 3 * 3  # two totals; the city and two districts
    assert_plain_counts(found, table)


@pytest.mark.parametrize(
    ("name", "days", "columns"),
    [
        (
            "san_francisco",
            ["2012-01-03", "2012-03-02"],
            {"IncidntNum": "id", "Category": "category", "PdDistrict": "district"},
        ),
        ("st_louis", ["2012-02-29", "2013-01-02"], {}),
    ],
)
def test_counts_of_real_cities_are_plain_counts(real_data, tmp_path, name, days, columns):
    table = pd.read_parquet(real_data / f"years/{name}.parquet")
    table = table[table["datetime"].between("2010-12-01", "2013-01-10")]
    table.to_parquet(tmp_path / "rows.parquet")
    city = City(crimeclock.read_incidents(tmp_path / "rows.parquet"))
    table = table.assign(district="", day=table["datetime"].dt.normalize())
    table = table.drop(columns=["district"] * bool(columns)).rename(columns=columns)
    for day in days:
        assert_plain_counts(sheet(city, day), table.astype({"district": "category"}))


@settings(max_examples=5)
@given(st.dates(date(2018, 1, 1), LAST), st.booleans())
def test_every_figure_is_the_length_of_its_list(to, drawn):
    halves = [
        District("North", shapely.box(9, 50.013, 11, 51)),
        District("Rest", shapely.box(9, 49, 11, 50.013)),
    ]
    city = replace(CITY, drawn=tuple(halves)) if drawn else CITY
    for one in sheet(city, to, categories=["robbery", "THEFT"], where="Weapon=Knife").figures:
        assert one.now == city.count(one.query())
        assert one.before == (one.column.before and city.count(one.query(one.column.before)))


def test_under_a_year_is_compared_with_the_period_before():
    table = rows()[rows()["time"] >= "2021-01-20"]
    found = sheet(records(table, first=date(2021, 1, 20)), categories="ROBBERY")
    week, month, year = found.line(found.types[0])
    robberies = table[table["category"] == "ROBBERY"]["time"].dt.date
    assert week.before == robberies.between(LAST - timedelta(13), LAST - timedelta(7)).sum()
    assert month.before == robberies.between(LAST - timedelta(55), LAST - timedelta(28)).sum()
    assert (year.now, year.before, year.mark) == (len(robberies), None, None)
    assert any("period just before" in note for note in found.notes)


def test_a_day_outside_the_records_is_refused():
    with pytest.raises(InputError, match="cannot end on 2030-01-01"):
        sheet(CITY, "2030-01-01")


def test_a_lasting_change_is_marked_where_it_happened_and_noise_is_not():
    assert not marks(sheet(CITY))
    table = rows()
    falls = (
        (table["category"] == "THEFT") & (table["district"] == "West") & (table["time"] > "2021")
    )
    halved = sheet(records(table[~(falls & (table["incident"] % 2 == 0))]))
    found = marks(halved)
    (lead,) = [one for one in of_marks(halved, None) if one.kind == "down"]
    assert lead.headline.startswith("Theft: down") and lead.detail.endswith("down in West.")
    assert ("Theft", "West", "year", "down") in found
    fell = {(kind, district) for kind, district, _, mark in found if mark == "down"}
    assert fell == {(kind, area) for kind in ("Theft", "Property total") for area in ("West", None)}


@pytest.mark.parametrize(
    "fault", ["gap", "gap last year", "late", "one type late", "dated reports"]
)
def test_missing_and_late_days_are_never_a_fall(fault):
    table, gaps = rows(), []
    age = (pd.Timestamp(LAST) - table["time"].dt.normalize()).dt.days
    chance = np.random.default_rng(0).random(len(table))
    if fault.startswith("gap"):
        back = 365 * (fault != "gap")
        gaps, lost = (
            [(LAST - timedelta(back + 20), LAST - timedelta(back + 3))],
            age.between(back + 3, back + 20),
        )
    elif fault == "dated reports":
        table = table.assign(days_to_report=(chance * 12).astype(int))
        lost = table["days_to_report"] > age
    else:
        lost = (chance > age / 6) & ((fault == "late") | (table["category"] == "THEFT"))
    found = sheet(records(table[~lost], gaps=gaps))
    theft = next(one for one in found.types if one.name == "Theft")
    assert max(abs(one.change) for one in found.line(theft)) > 0.4
    wrong = "up" if fault == "gap last year" else "down"
    assert not [one for one in found.figures if one.mark == wrong and one.type.holds(theft)]
    assert not any(one.mark for one in found.line(theft)) and SHORT in found.notes


def test_sheets_of_shuffled_weeks_seldom_have_a_mark_though_the_counts_swing():
    table, rng = rows(), np.random.default_rng(0)
    week = (table["time"] - table["time"].min()).dt.days // 7
    swinging = records(table[rng.random(len(table)) < rng.uniform(0.15, 1, week.max() + 1)[week]])
    plain = replace(
        swinging, table=swinging.table.assign(district=pd.Categorical([""] * len(swinging)))
    )
    sheets = [sheet(shuffled(plain, rng), categories=KINDS) for _ in range(24)]
    assert sum(bool(marks(one)) for one in sheets) <= 3
    by_poisson = [
        any(abs(x.now - x.before) > 3.1 * np.sqrt(x.now + x.before) for x in one.figures)
        for one in sheets
    ]
    assert sum(by_poisson) > 12  # the control: without each series' own noise, most would


@given(st.lists(st.floats(0, 0.2) | st.just(np.nan), max_size=12))
def test_discoveries_are_benjamini_and_hochbergs(chances):
    from scipy.stats import false_discovery_control

    chances = np.array(chances)
    known = np.isfinite(chances)
    adjusted = false_discovery_control(chances[known])
    if not np.isclose(adjusted, 0.05).any():
        assert discoveries(chances)[known].tolist() == (adjusted <= 0.05).tolist()
    assert not discoveries(chances)[~known].any()
