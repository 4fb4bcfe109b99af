"""A zone mark can lie, and so can its absence."""

import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyogrio.raw
import pytest
import shapely

from crimeclock import read_incidents
from tests.support.exports import assert_read, made_up

FALSE_MARK, TRUE_MARK, BARE_UTC = "{r.time:%FT%T}Z", "{r.utc:%FT%T}Z", "{r.utc:%F %T}"
FLAT = [1] * 24
RUSH_HOURS = [2, 1, 1, 1, 1, 1, 2, 5, 9, 5, 4, 4, 5, 5, 5, 8, 7, 9, 6, 4, 3, 3, 3, 2]
NIGHT = [9, 8, 7, 6, 5, 3, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9]


def year_of(by_hour, heaps=(), city="Chicago", count=900, **changes):
    """A third of the times are round, and a third of those lie at the `heaps`."""
    rng, rows = random.Random(1), []
    for row in made_up(count, city):
        day = datetime(2023, 1, 1) + timedelta(
            days=rng.choice([*range(65), *range(100, 290), *range(315, 365)])
        )
        hour, minute, lot = rng.choices(range(24), by_hour)[0], rng.randrange(60), rng.random()
        if heaps and lot < 1 / 3:
            hour, minute = rng.choice(heaps) if lot < 1 / 9 else hour, 0
        rows.append(replace(row, time=day.replace(hour=hour, minute=minute), **changes))
    return rows


def doubts(incidents):
    return [other for other in incidents.report.alternatives if other.timezone]


@pytest.mark.parametrize("city", ["Chicago", "Seattle", "London"])
@pytest.mark.parametrize("cell", [FALSE_MARK, TRUE_MARK, BARE_UTC, "{r.time}"])
def test_heaps_settle_the_clock_where_the_profile_is_flat(read, city, cell):
    rows = year_of(FLAT, (0, 12), city)
    incidents = read(rows, {"Date": cell})
    assert_read(incidents, rows)
    assert bool(doubts(incidents)) == (cell in (FALSE_MARK, BARE_UTC))


def test_a_heap_at_any_hour_keeps_it_in_summer_and_winter(read):
    rows = year_of(FLAT, (9,))
    assert doubts(read(rows, {"Date": FALSE_MARK}))
    assert not doubts(read(rows, {"Date": TRUE_MARK}))


@pytest.mark.parametrize("city", ["London", "Berlin"])
@pytest.mark.parametrize("cell", [FALSE_MARK, TRUE_MARK, BARE_UTC, "{r.time}"])
def test_near_greenwich_the_rush_hours_keep_their_time_all_year(read, city, cell):
    incidents = read(year_of(RUSH_HOURS, city=city, count=2000), {"Date": cell})
    said = ["when the clocks change" in doubt.text for doubt in doubts(incidents)]
    assert said == [True] * (cell in (FALSE_MARK, BARE_UTC))


def test_a_doubt_has_both_readings_and_either_answer_ends_it(read):
    rows = made_up(400)
    converted = read(rows, {"Date": FALSE_MARK})
    (doubt,) = doubts(converted)
    for zone, hours in ((doubt.timezone, doubt.by_hour), (doubt.timezone_now, converted.by_hour)):
        answered = read(rows, {"Date": FALSE_MARK}, timezone=zone)
        assert (answered.by_hour, doubts(answered)) == (list(hours), [])


def test_the_users_choice_stands_against_any_evidence(read):
    rows = year_of(FLAT, (0, 12))
    incidents = read(rows, {"Date": FALSE_MARK}, timezone="America/Chicago")
    assert incidents.table["time"][0] < rows[0].time


@pytest.mark.parametrize(
    "layout", [{}, {"Category": None, "STATISTICAL_MURDER_FLAG": "false"}, {"Date": TRUE_MARK}]
)
def test_shootings_may_peak_at_midnight(read, layout):
    rows = year_of(NIGHT, city="Toronto", offence="Shooting")
    incidents = read(rows, layout)
    assert_read(incidents, rows, categories=False)
    assert not doubts(incidents)
    assert doubts(read(rows, layout | {"Date": FALSE_MARK}))


def test_dates_padded_with_midnight_in_utc_do_not_overturn_a_true_mark(read):
    rows = made_up(900)
    padded = {"Date": lambda r: f"{r.utc:%FT%T}Z" if r.number % 8 else f"{r.time:%F}T00:00:00Z"}
    assert read(rows, padded).table["time"][0] == rows[0].time


def test_real_times_are_doubted_only_when_misread(real_data, tmp_path):
    table = read_incidents(real_data / "cities/philadelphia.csv").table[["time", "lon", "lat"]]
    zoned = table["time"].dt.tz_localize(
        "America/New_York", ambiguous=True, nonexistent="shift_forward"
    )
    utc = zoned.dt.tz_convert("UTC").dt.tz_localize(None)
    for times, mark, wrong in (
        (table["time"], "Z", 1),
        (utc, "Z", 0),
        (utc, "", 1),
        (table["time"], "", 0),
    ):
        table.assign(time=times.astype(str) + mark).to_csv(tmp_path / "a.csv", index=False)
        assert len(doubts(read_incidents(tmp_path / "a.csv"))) == wrong


@pytest.mark.parametrize("clock", ["time", "utc"])
def test_a_geopackages_mark_is_no_evidence(tmp_path, clock):
    rows = made_up(300)
    moments = [getattr(row, clock).replace(tzinfo=UTC) for row in rows]
    shapes = [shapely.Point(row.lon, row.lat).wkb for row in rows]
    table = pa.table({"occurred": moments, "shape": shapes})
    how = {"geometry_name": "shape", "geometry_type": "Point", "crs": "EPSG:4326"}
    pyogrio.raw.write_arrow(table, tmp_path / "a.gpkg", **how)
    incidents = read_incidents(tmp_path / "a.gpkg")
    assert_read(incidents, rows, categories=False)
    assert clock == "utc" or "kept as written" in " ".join(incidents.warnings)
