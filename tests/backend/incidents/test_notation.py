"""Hemispheres in a column of their own, and NMEA's degrees and minutes."""

from dataclasses import replace

import pytest
from pyproj import Transformer

from crimeclock import InputError
from tests.support.exports import assert_read, made_up

NO_DEGREES = {"Longitude": None, "Latitude": None}
UNSIGNED = {"Longitude": lambda r: abs(r.lon), "Latitude": lambda r: abs(r.lat)}


def east_west(row):
    return "EW"[row.lon < 0]


def north_south(row):
    return "NS"[row.lat < 0]


def nmea(angle, digits=1):
    degrees, minutes = divmod(round(abs(angle) * 60, 4), 60)
    return f"{degrees:0{digits}.0f}{minutes:07.4f}"


def signed_nmea(angle):
    return "-" * (angle < 0) + nmea(angle)


def both(spell):
    return {"Longitude": lambda r: spell(r.lon), "Latitude": lambda r: spell(r.lat)}


def warned(incidents):
    return " ".join(incidents.report.warnings)


@pytest.mark.parametrize("city", ["Chicago", "Sao Paulo", "Sydney", "London", "Berlin"])
@pytest.mark.parametrize(
    "layout",
    [
        UNSIGNED | {"Lat Ref": north_south, "Lon Ref": east_west},
        UNSIGNED | {"Hemisphere": lambda r: north_south(r) + east_west(r)},
        UNSIGNED | {"A": lambda r: ("East", "West")[r.lon < 0], "B": north_south},
        NO_DEGREES
        | {"Lat": lambda r: abs(r.lat), "A": north_south, "Lon": lambda r: abs(r.lon)}
        | {"B": east_west},
        {"Lat Ref": north_south, "Lon Ref": east_west},
    ],
)
def test_a_hemisphere_column_gives_the_sign(read, city, layout):
    rows = made_up(city=city)
    assert_read(read(rows, layout), rows)


@pytest.mark.parametrize(
    ("city", "layout"),
    [
        ("Berlin", {"Race": "W"}),
        ("Berlin", {"Lon Ref": "O"}),
        ("Madrid", {"Detenido": "S"}),
        ("Chicago", {"Arrest": lambda r: "NS"[r.number % 2]}),
        ("London", {"Direction": lambda r: "EW"[r.number % 2]}),
        ("Tokyo", {"E/W": lambda r: "EW"[r.number % 2], "N/S": lambda r: "NS"[r.number % 3 > 0]}),
    ],
)
def test_other_letters_are_no_hemisphere(read, city, layout):
    rows = made_up(city=city)
    assert_read(incidents := read(rows, layout), rows)
    assert "hemisphere" not in warned(incidents)


def test_letters_in_doubt_are_named(read):
    assert "America/Chicago" in warned(read(made_up(), UNSIGNED | {"Note": "x", "Side": "W"}))


def test_a_southern_grid_keeps_its_sign(read):
    rows, metres = made_up(city="Sydney"), Transformer.from_crs(4326, 32756, always_xy=True)
    layout = {
        "Longitude": lambda r: metres.transform(r.lon, r.lat)[0],
        "Latitude": lambda r: metres.transform(r.lon, r.lat)[1],
        "Hemisphere": "S",
    }
    assert_read(read(rows, layout, crs="EPSG:32756"), rows)


@pytest.mark.parametrize("city", ["Chicago", "Sao Paulo", "London", "Madrid", "Tokyo"])
@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.parametrize(
    "layout",
    [
        both(nmea) | {"Hemisphere": lambda r: north_south(r) + east_west(r)},
        both(nmea) | {"N/S": north_south, "E/W": east_west},
        {
            "Longitude": lambda r: nmea(r.lon, 3) + east_west(r),
            "Latitude": lambda r: nmea(r.lat, 2) + north_south(r),
        },
    ],
)
def test_nmea_with_its_letters(read, city, crs, layout):
    rows = made_up(city=city)
    assert_read(incidents := read(rows, layout, crs=crs), rows)
    assert "NMEA" in warned(incidents)


def test_nmea_shows_where_a_city_crosses_a_whole_degree(read):
    rows = [replace(row, lat=row.lat + 0.14) for row in made_up()]
    assert_read(read(rows, both(signed_nmea)), rows)


def test_nmea_among_degrees(read):
    rows = made_up()
    layout = {
        "Longitude": lambda r: r.lon if r.number % 3 else signed_nmea(r.lon),
        "Latitude": lambda r: r.lat if r.number % 3 else signed_nmea(r.lat),
    }
    assert_read(read(rows, layout), rows)


def test_nmea_that_could_be_shifted_degrees_is_refused(read):
    with pytest.raises(InputError, match=r"NMEA.*times 100") as refusal:
        read(made_up(), both(signed_nmea))
    assert "--crs" not in str(refusal.value)
