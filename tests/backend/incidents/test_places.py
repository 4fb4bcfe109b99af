from dataclasses import replace

import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from crimeclock import InputError
from crimeclock.incidents.reporting.questions import Question
from crimeclock.incidents.values.numbers import coordinates
from tests.support.exports import CITIES, assert_read, made_up

ROWS = made_up()
NO_DEGREES = {"Longitude": None, "Latitude": None}
TO_UTM = Transformer.from_crs(4326, 32616, always_xy=True).transform


def utm(axis, form="{:.2f}"):
    return lambda row: form.format(TO_UTM(row.lon, row.lat)[axis])


def sexagesimal(angle, hemispheres):
    minutes, seconds = divmod(abs(angle) * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}'{seconds:05.2f}\"{hemispheres[angle < 0]}"


def ewkb(x, y, code):
    return shapely.to_wkb(shapely.set_srid(shapely.Point(x, y), code), hex=True, include_srid=True)


@given(
    st.lists(st.tuples(st.integers(10**7, 10**8), st.integers(10**8, 10**9)), min_size=1),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    st.sampled_from([0, 2]),
)
def test_numbers_with_any_marks(pairs, marks, places):
    spelling = str.maketrans({",": marks[0], ".": marks[1]})
    axes = [[round(pair[axis] / 100, places) for pair in pairs] for axis in (0, 1)]
    texts = [pa.array([f"{n:,.{places}f}".translate(spelling) for n in axis]) for axis in axes]
    assert [found.tolist() for found in coordinates(*texts)] == axes


@pytest.mark.parametrize(
    "point",
    [
        "POINT ({r.lon} {r.lat})",
        "SRID=4326;POINT Z({r.lon} {r.lat} 0)",
        "({r.lat}, {r.lon})",
        "({r.lon}, {r.lat})",
        "{r.lat} {r.lon}",
        "[{r.lon}, {r.lat}]",
        "c({r.lon}, {r.lat})",
        '{{"type": "Point", "coordinates": [{r.lon}, {r.lat}]}}',
        "{{'latitude': '{r.lat}', 'human_address': '12 Main', 'longitude': '{r.lon}'}}",
        lambda r: f"{r.lat}; {r.lon}".replace(".", ","),
        lambda r: f"{sexagesimal(r.lat, 'NS')} {sexagesimal(r.lon, 'EW')}",
        lambda r: ewkb(r.lon, r.lat, 4326),
        lambda r: ewkb(*TO_UTM(r.lon, r.lat), 32616),
    ],
)
def test_one_column(read, point):
    assert_read(read(ROWS, NO_DEGREES | {"Location": point}), ROWS)


@pytest.mark.parametrize(
    "lon",
    [
        lambda r: f"{-r.lon} W",
        lambda r: f"{r.lon}°".replace("-", "−"),
        lambda r: sexagesimal(r.lon, "EW"),
        "'{r.lon}",
        lambda r: f"({-r.lon})",
        lambda r: f"{-r.lon}-",
        lambda r: str(r.lon).replace("8", "８"),
        "{r.lon:.8e}",
    ],
)
def test_spellings_of_an_angle(read, lon):
    assert_read(read(ROWS, {"Longitude": lon}), ROWS)


@pytest.mark.parametrize("city", ["Chicago", "Seattle", "Berlin", "London", "Sao Paulo", "Tokyo"])
def test_swapped_axes_are_exchanged_with_a_warning(read, city):
    rows = made_up(city=city)
    incidents = read(rows, {"Longitude": "{r.lat}", "Latitude": "{r.lon}"})
    assert_read(incidents, rows)
    assert "wrong way round" in incidents.report.warnings[0]


@pytest.mark.parametrize("city", CITIES)
def test_sound_axes_raise_no_warning(read, city):
    rows = made_up(city=city)
    incidents = read(rows)
    assert_read(incidents, rows)
    assert not incidents.report.warnings


def test_a_pair_that_fits_either_way_is_flagged_and_can_be_settled(read):
    rome = [replace(row, lon=round(row.lon + 100.18, 6)) for row in ROWS]
    changes = NO_DEGREES | {"Location": "({r.lon}, {r.lat})"}
    assert "Europe/Rome" in read(rome, changes).report.warnings[0]
    assert_read(read(rome, changes, crs="OGC:CRS84"), rome)


def test_a_few_swapped_rows_are_mended(read):
    swapped = [replace(row, lon=row.lat, lat=row.lon) for row in ROWS[:9]]
    assert_read(read(swapped + ROWS[9:]), ROWS)


def test_projected_places_need_their_system(read):
    changes = NO_DEGREES | {"X": utm(0), "Y": utm(1)}
    for crs in (None, "EPSG:4326", "EPSG:27700", "EPSG:0", "nonsense"):
        with pytest.raises(Question, match="--crs"):
            read(ROWS, changes, crs=crs)
    assert_read(read(ROWS, changes, crs="EPSG:32616"), ROWS)


@pytest.mark.parametrize(
    "changes",
    [
        {"Easting": utm(0, "{:,.0f}"), "Northing": utm(1, "{:,.0f}")},
        {"X": utm(1), "Y": utm(0)},
        {"Longitude": utm(0), "Latitude": utm(1)},
        {"Shape": lambda r: "POINT ({} {})".format(*TO_UTM(r.lon, r.lat))},
        {"X": "{r.lon}", "Y": "{r.lat}"},
    ],
)
def test_with_a_system_given(read, changes):
    assert_read(read(ROWS, NO_DEGREES | changes, crs="32616"), ROWS)


def test_empty_degrees_lose_to_filled_projected_columns(read):
    changes = {"Longitude": "0", "Latitude": "0", "X": utm(0), "Y": utm(1)}
    assert_read(read(ROWS, changes, crs="EPSG:32616"), ROWS)


@pytest.mark.parametrize(
    "place", [(0, 0), (-1, -1), (-120.5, 90), (999, 999), (0, 41.85), (-91.686566, 36.619446)]
)
def test_placeholders_are_no_places_even_when_they_are_most_rows(read, place):
    filler = [replace(row, lon=place[0], lat=place[1]) for row in ROWS[40:]]
    incidents = read(ROWS[:40] + filler)
    assert_read(incidents, ROWS[:40])
    assert [group.rows for group in incidents.incomplete] == [80]


def test_far_strays_go_but_suburbs_and_the_meridian_stay(read):
    rows = made_up(city="London")
    rows += [replace(rows[0], lon=0.0), replace(rows[1], lat=51.8)]
    strays = [replace(rows[2], lat=-51.5), replace(rows[3], lon=-3.2, lat=55.95)]
    incidents = read(rows + strays)
    assert_read(incidents, rows)
    assert incidents.summary()["dropped"] == {"a place far from all the others": 2}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Longitude": "{r.lon:.2f}", "Latitude": "{r.lat:.2f}"}, "two decimals"),
        ({"Longitude": lambda r: r.lon + 47, "Latitude": lambda r: r.lat - 70}, "nobody lives"),
        ({"Longitude": lambda r: r.lon - 20 * (r.number % 2)}, "spread over"),
    ],
)
def test_doubtful_places_are_flagged(read, changes, message):
    assert message in " ".join(read(ROWS, changes).report.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (NO_DEGREES | {"Address": "{r.number} Main St"}, "No coordinates"),
        ({"Longitude": "about {r.lon}"}, "'Longitude' has 'about -87"),
        ({"Longitude": "0", "Latitude": "0"}, "120 with placeholder"),
    ],
)
def test_refusals_name_the_cause(read, changes, message):
    with pytest.raises(InputError, match=message):
        read(ROWS, changes)
