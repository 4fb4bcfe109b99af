import math
from datetime import date, timedelta

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from crimeclock.city.areas import Circle, Several, Shape
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from tests.support.town import BOUNDS, PERIOD, town, town_table


def charged_table():
    """A district column that is sometimes wrong, and incidents of two charges."""
    table = town_table(900).assign(district=lambda t: np.where(t["lon"] < 10.02, "West", "East"))
    table.loc[::25, "district"] = "West"
    again = table.iloc[np.r_[:900, :200]].reset_index(drop=True)
    again.loc[1000:, "category"] = "Theft"
    return again


TABLE = charged_table()
CITY = City(town(TABLE))
LON, LAT = st.floats(BOUNDS[0], BOUNDS[2]), st.floats(BOUNDS[1], BOUNDS[3])
HOUR = st.integers(0, 47).map(lambda half: half / 2)


def metres_apart(lon, lat, row):
    middle = math.radians((lat + row.lat) / 2)
    bulge = 1 - 0.00669438 * math.sin(middle) ** 2
    east = math.radians(row.lon - lon) * math.cos(middle) * 6378137 / math.sqrt(bulge)
    return math.hypot(east, math.radians(row.lat - lat) * 6335439.3 / bulge**1.5)


@st.composite
def areas(draw):
    """An area, and a test of one row that is written another way."""
    lon, lat, size = draw(LON), draw(LAT), draw(st.floats(100, 1500))
    box, name = (
        (lon, lat, lon + size / 5e4, lat + size / 8e4),
        draw(st.sampled_from(["West", "East"])),
    )
    near = Circle(lon, lat, size), lambda row: metres_apart(lon, lat, row) <= size
    named = CITY.district([name]), lambda row: row.district == name
    boxed = (
        Shape(shapely.box(*box)),
        lambda row: lon <= row.lon <= box[2] and lat <= row.lat <= box[3],
    )
    both = Several((near[0], named[0])), lambda row: near[1](row) or named[1](row)
    return draw(st.sampled_from([(None, lambda row: True), near, named, boxed, both]))


def in_shift(time, weekdays, hours):
    for back in (0, 1, 2):
        day = time.normalize() - timedelta(back)
        start = day + timedelta(hours=hours[0] + 24 * (hours[0] < 2))
        length = timedelta(hours=(hours[1] - hours[0]) % 24 or 24)
        if day.weekday() in weekdays and start <= time < start + length:
            return True
    return False


@given(
    areas(),
    st.sampled_from([(), ("Theft",), ("Assault",)]),
    st.lists(st.dates(*PERIOD), min_size=2, max_size=2).map(sorted),
    st.sets(st.integers(0, 6), min_size=1),
    st.tuples(HOUR, HOUR),
)
def test_cases_are_those_of_a_walk_through_the_rows(area, categories, dates, weekdays, hours):
    kind = CrimeType(categories=categories)
    query = Query(kind, area[0], *dates, weekdays=tuple(weekdays), hours=hours)
    wanted = {
        row.incident
        for row in TABLE.itertuples()
        if row.category in (categories or [row.category])
        and dates[0] <= row.time.date() <= dates[1]
        and in_shift(row.time, weekdays, hours)
        and area[1](row)
    }
    assert sorted(CITY.cases(query)["incident"]) == sorted(wanted)
    assert CITY.count(query) == len(wanted)


def test_charges_count_one_by_one_only_if_asked():
    assert CITY.count(Query()) == 900
    assert CITY.count(Query(merge_repeats=False)) == 1100


def test_a_circles_outline_holds_its_rows():
    circle = Circle(10.012, 50.009, 250)
    assert 100 < circle.holds(CITY.table).sum() < 900
    assert np.array_equal(circle.holds(CITY.table), Shape(circle.geometry).holds(CITY.table))


def test_a_misspelt_type_is_refused_and_not_counted_as_none():
    with pytest.raises(InputError, match="Did you mean 'Theft'"):
        CITY.count(Query(CrimeType(categories=("Thef",)), first=date(2023, 2, 1)))
