"""A minus sign lost from every row is named where the file shows it, and only there."""

import pytest

from tests.support.exports import assert_read, made_up

UNSIGNED = {"Longitude": lambda r: abs(r.lon), "Latitude": lambda r: abs(r.lat)}
ISO = {"Date": "{r.time}"}
HINTS = [
    {"Date": "{r.time:%m/%d/%Y %H:%M}"},
    {"Date": "{r.time:%FT%T}-06:00"},
    ISO | {"Address": lambda r: f"{100 + r.number} N {'ABCDEFG'[r.number % 7]}ASTON AVE"},
]


def about_signs(incidents):
    return [warning for warning in incidents.report.warnings if "minus sign" in warning]


@pytest.mark.parametrize("hint", HINTS)
def test_the_rest_of_the_file_shows_a_lost_sign(read, hint):
    (warning,) = about_signs(read(made_up(), UNSIGNED | hint))
    assert "America/Chicago" in warning
    assert not about_signs(read(made_up(), hint))


def test_a_city_at_sea_is_told_where_it_would_be_on_land(read):
    assert "Australia/Sydney" in about_signs(read(made_up(city="Sydney"), UNSIGNED))[0]


@pytest.mark.parametrize(
    ("city", "layout"),
    [
        ("Chicago", UNSIGNED | ISO),
        ("Chicago", UNSIGNED | {"Date": "{r.time:%FT%T}+06:00"}),
        ("Paris", {"Date": "{r.utc:%FT%T}Z"}),
        *((city, hint) for city in ("Berlin", "Sydney") for hint in HINTS),
    ],
)
def test_an_eastern_city_is_not_doubted_without_cause(read, city, layout):
    assert not about_signs(read(made_up(city=city), layout))


def signed_in(percent):
    return {
        "Longitude": lambda r: r.lon if r.number % 100 < percent else abs(r.lon),
        "Latitude": lambda r: r.lat if r.number % 100 < percent else abs(r.lat),
    }


@pytest.mark.parametrize("city", ["Chicago", "Sao Paulo", "Sydney", "Madrid"])
@pytest.mark.parametrize("percent", [3, 10])
def test_the_few_rows_with_a_sign_are_the_sound_ones(read, city, percent):
    rows = made_up(400, city)
    assert_read(incidents := read(rows, signed_in(percent)), rows)
    (warning,) = incidents.report.warnings
    assert f"wrong sign in {400 - 4 * percent} rows" in warning


@pytest.mark.parametrize("hint", [HINTS[0], {"Date": "{r.time:%FT%T}-05:00"}, HINTS[2]])
def test_very_few_signs_are_trusted_with_other_evidence(read, hint):
    rows = made_up(400)
    assert_read(read(rows, signed_in(1) | hint), rows)


@pytest.mark.parametrize(("percent", "hint"), [(1, ISO), (10, {"Date": "{r.time:%FT%T}+06:00"})])
def test_a_gained_sign_is_removed_and_the_other_place_named(read, percent, hint):
    incidents = read(made_up(400), signed_in(percent) | hint)
    assert (incidents.table["lon"] > 0).all()
    assert "America/Chicago" in incidents.report.warnings[0]
