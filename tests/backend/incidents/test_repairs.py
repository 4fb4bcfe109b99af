"""Damaged coordinates are repaired where one reading alone fits, and otherwise refused."""

from dataclasses import replace

import pytest
from pyproj import Transformer

from crimeclock import InputError
from tests.support.exports import assert_read, made_up

ROWS = made_up(200)
NO_DEGREES = {"Longitude": None, "Latitude": None}
TO_UTM = Transformer.from_crs(4326, 32616, always_xy=True).transform


def dotted(number):
    """What a spreadsheet with a decimal comma makes of 41.809125."""
    return f"{int(str(number).replace('.', '')):,}".replace(",", ".")


def metres(row):
    return tuple(round(axis, 3) for axis in TO_UTM(row.lon, row.lat))


DAMAGE = {
    "wrong way round": lambda x, y: (y, x),
    "wrong sign": lambda x, y: (abs(x), abs(y)),
    "decimal mark": lambda x, y: (dotted(x), dotted(y)),
    "lost their": lambda x, y: (x, str(y).replace(".", "")),
}


def damaged(damage, tenths, names=("Longitude", "Latitude"), place=lambda r: (r.lon, r.lat)):
    def cell(axis):
        return lambda r: (damage(*place(r)) if r.number % 10 < tenths else place(r))[axis]

    return NO_DEGREES | {name: cell(axis) for axis, name in enumerate(names)}


@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.parametrize(("city", "tenths"), [("Chicago", 1), ("Madrid", 4), ("Sydney", 7)])
def test_a_part_of_the_rows_damaged_in_one_way(read, kind, city, tenths):
    rows = made_up(200, city)
    incidents = read(rows, damaged(DAMAGE[kind], tenths))
    assert_read(incidents, rows)
    assert [
        kind in text and f"{20 * tenths} rows" in text for text in incidents.report.warnings
    ] == [True]


@pytest.mark.parametrize("kind", ["decimal mark", "lost their"])
@pytest.mark.parametrize("city", ["Chicago", "Berlin", "Sao Paulo"])
def test_degrees_that_all_lost_their_mark(read, kind, city):
    rows = made_up(200, city)
    incidents = read(rows, damaged(DAMAGE[kind], 10))
    assert_read(incidents, rows)
    assert "decimal mark" in incidents.report.warnings[0]


@pytest.mark.parametrize(
    ("kind", "tenths"), [("wrong way round", 3), ("decimal mark", 3), ("decimal mark", 10)]
)
def test_damaged_metres(read, kind, tenths):
    incidents = read(ROWS, damaged(DAMAGE[kind], tenths, "XY", metres), crs="EPSG:32616")
    assert_read(incidents, ROWS)
    assert kind in incidents.report.warnings[0]


@pytest.mark.parametrize("tenths", [3, 7])
def test_metres_among_degrees(read, tenths):
    assert_read(read(ROWS, damaged(TO_UTM, tenths), crs="EPSG:32616"), ROWS)


def packed(angle):
    minutes, seconds = divmod(abs(angle) * 3600, 60)
    return f"{'-' * (angle < 0)}{minutes // 60:.0f}{minutes % 60:02.0f}{seconds:06.3f}"


@pytest.mark.parametrize("spell", [lambda x, y: (x + 360, y), lambda x, y: (packed(x), packed(y))])
def test_other_ways_to_write_degrees(read, spell):
    assert_read(read(ROWS, damaged(spell, 10)), ROWS)


@pytest.mark.parametrize(
    ("ruin", "tenths"),
    [
        (DAMAGE["decimal mark"], 10),
        (lambda x, y: (round(x, 2), round(y, 2)), 10),
        (lambda x, y: (-87.6801, 41.8501), 10),
        (lambda x, y: ("", ""), 5),
    ],
)
def test_a_ruined_pair_loses_to_a_sound_one(read, ruin, tenths):
    sound = {"UTM X": lambda r: metres(r)[0], "UTM Y": lambda r: metres(r)[1]}
    assert_read(read(ROWS, damaged(ruin, tenths) | sound, crs="EPSG:32616"), ROWS)


def test_no_system_is_asked_for_where_none_can_help(read):
    at_sea = [replace(row, lon=round(row.lon + 47, 6), lat=round(row.lat - 70, 6)) for row in ROWS]
    with pytest.raises(InputError, match="lost their decimal mark") as refusal:
        read(at_sea, damaged(DAMAGE["decimal mark"], 10))
    assert "--crs" not in str(refusal.value)


def test_whole_numbers_that_could_be_metres_are_a_question(read):
    layout = damaged(lambda x, y: (round(x * 1e5), round(y * 1e5)), 10)
    with pytest.raises(InputError, match="EPSG:4326"):
        read(ROWS, layout)
    assert_read(read(ROWS, layout, crs="EPSG:4326"), ROWS)


@pytest.mark.parametrize("ruin", [lambda x, y: (0, y), lambda x, y: (y, y), lambda x, y: (x, 4)])
def test_many_rows_beyond_repair_are_dropped(read, ruin):
    assert_read(read(ROWS, damaged(ruin, 4)), [row for row in ROWS if row.number % 10 >= 4])


def test_a_second_town_is_no_damage(read):
    rows = made_up(200, "London")
    rows = [replace(r, lon=round(r.lon + (0.5 if r.number % 3 else -0.3), 6)) for r in rows]
    assert_read(read(rows), rows)


@pytest.mark.parametrize(("tenths", "words"), [(10, "only 25 places"), (5, "only 10 places")])
def test_places_snapped_to_a_few_points(read, tenths, words):
    rows = made_up(400)
    centres = [rows[r.number // 10 % (25 if tenths == 10 else 10)] for r in rows]
    rows = [
        replace(row, lon=centre.lon, lat=centre.lat) if row.number % 10 < tenths else row
        for row, centre in zip(rows, centres, strict=True)
    ]
    assert words in " ".join(read(rows).report.warnings)
