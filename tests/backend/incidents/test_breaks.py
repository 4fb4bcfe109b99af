"""Breaks are planted in steady made-up records, and must be found there and nowhere else."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from crimeclock import InputError, read_incidents
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.midway import written_alike
from crimeclock.incidents.coverage.silence import silent_days
from crimeclock.incidents.joining.join import join
from crimeclock.incidents.renaming import renamed
from tests.support.records import JULY, steady_rows

ROWS = steady_rows()
LATE = ROWS["time"] >= JULY
ALL = np.ones(280, bool)


def steady(rate=40, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(rate * rng.gamma(40, 1 / 40, 280))


def missing(city, categories=(), district=None):
    query = Query(CrimeType(categories=categories), district and city.district([district]))
    return int((~city.covered(query)).sum())


def test_a_dead_stop_is_missing_even_with_strays_in_it():
    counts, gone = steady(), np.isin(np.arange(280), np.r_[:10, 100:130, 150:152, 271:280])
    counts[gone] = 0
    counts[[104, 117]] = 1
    assert np.array_equal(silent_days(counts, ALL), gone)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["rare", "weekends", "raids", "most days", "fall", "season"])
def test_quiet_spells_are_not_missing(kind, seed):
    days, luck = np.arange(280), np.random.default_rng(seed).random(280)
    shapes = {
        "rare": 0.005 * ((days < 100) | (days > 130)),
        "weekends": days % 7 < 2,
        "raids": luck < 0.12,
        "most days": luck < 0.7,
        "fall": np.where(days < 200, 1, 0.25),
        "season": np.exp(-(((days - 140) / 50) ** 2)),
    }
    assert not silent_days(steady(40 * shapes[kind], seed), ALL).any()


def test_last_days_that_are_late_for_every_type_are_not_missing_for_one():
    counts, others = steady(10), steady(100, 1)
    counts[-4:] = 0
    assert silent_days(counts, ALL, others).sum() == 4
    others[-4:] //= 8
    assert not silent_days(counts, ALL, others).any()


def test_steady_records_have_no_break():
    assert not Incidents.from_table(ROWS).warnings
    assert not Incidents.from_table(ROWS.drop(columns="district")).warnings
    assert not written_alike(Incidents.from_table(ROWS).table)[1]


def test_one_file_and_two_have_the_same_gap():
    parts = ROWS[ROWS["time"] < "2023-02-01"], ROWS[ROWS["time"] >= "2023-02-22"]
    one, two = Incidents.from_table(pd.concat(parts)), join(*map(Incidents.from_table, parts))
    assert one.breaks.gaps == two.breaks.gaps == ((date(2023, 2, 1), date(2023, 2, 21)),)


@pytest.mark.parametrize(("since", "days"), [(JULY, 184), ("2023-12-27", 5)])
def test_a_renamed_category_is_named_and_can_be_joined(since, days):
    after = (ROWS["time"] >= since) & (ROWS["category"] == "Burglary")
    incidents = Incidents.from_table(ROWS.assign(category=ROWS["category"].mask(after, "Break-in")))
    assert incidents.breaks.renames == (("Burglary", "Break-in", date.fromisoformat(since)),)
    city = City(incidents)
    assert missing(city, ("Burglary",)) == missing(city, ("Burglary", "Theft")) == days
    assert missing(city, ("Break-in",)) == 365 - days
    assert missing(city) == missing(city, ("Burglary", "Break-in")) == 0
    joined = City(renamed(incidents, "burglary=Break-in"))
    by_old_name = Query(CrimeType(categories=("Burglary",)))
    assert joined.count(by_old_name) == (ROWS["category"] == "Burglary").sum()
    assert not joined.incidents.warnings and joined.covered(by_old_name).all()
    again = join(joined.incidents, Incidents.from_table(ROWS[ROWS["time"] < "2023-02-01"]))
    assert again.categories == joined.incidents.categories


def test_joining_an_unknown_category_is_refused():
    with pytest.raises(InputError, match="no category 'Arson'"):
        renamed(Incidents.from_table(ROWS), {"Arson": "Theft"})


@pytest.mark.parametrize("named", [True, False])
def test_an_area_that_stops_is_missing_there_alone(named):
    rows = ROWS[~(LATE & (ROWS["district"] == "Southwest"))]
    incidents = Incidents.from_table(rows if named else rows.drop(columns="district"))
    (stop,) = incidents.breaks.stops
    assert abs((stop.days[0] - date(2023, 7, 1)).days) <= 14 and len(incidents.warnings) == 1
    assert np.mean(stop.rows == (rows["district"] == "Southwest")) > 0.98
    if named:
        city = City(incidents)
        assert (missing(city, (), "Southwest"), missing(city, (), "Northeast")) == (184, 0)


@pytest.mark.parametrize("change", ["moved", "merged", "renamed", "left empty"])
def test_districts_are_counted_by_their_present_borders(change):
    moved = (ROWS["lon"] < -97.74) & (ROWS["lat"] < 30.285)
    now = {
        "moved": ROWS["district"].mask(moved, "Southwest"),
        "merged": ROWS["district"].replace("Northwest", "Southwest"),
        "renamed": ROWS["district"].replace("Northwest", "Hills"),
        "left empty": ROWS["district"],
    }[change]
    later = "" if change == "left empty" else now
    incidents = Incidents.from_table(ROWS.assign(district=ROWS["district"].mask(LATE, later)))
    assert np.mean(City(incidents).table["district"].astype(str) == now) > 0.97
    assert not incidents.breaks.stops
    assert change == "left empty" or "redrawn about 2023-0" in incidents.warnings[0]


def in_utc(times):
    zoned = times.dt.tz_localize("America/Chicago", ambiguous=False, nonexistent="shift_forward")
    return zoned.dt.tz_convert("UTC").dt.tz_localize(None)


@pytest.mark.parametrize("era", [LATE, ~LATE])
@pytest.mark.parametrize("mark", ["", "Z"])
def test_a_change_of_zone_is_undone(tmp_path, era, mark):
    written = ROWS["time"].mask(era, in_utc(ROWS["time"])).dt.strftime("%FT%T") + mark
    ROWS.assign(time=written).to_csv(tmp_path / "export.csv", index=False)
    incidents = read_incidents(tmp_path / "export.csv")
    assert np.mean(incidents.table["time"] == ROWS["time"]) > 0.99
    assert any("zone changes midway" in text for text in incidents.warnings)


@pytest.mark.parametrize(
    ("changes", "lost", "words"),
    [
        ({"time": ROWS["time"].dt.floor("D")}, "timed", "one time of day"),
        ({"time": ROWS["time"].dt.floor("D") + pd.Timedelta(hours=12)}, "timed", "one time of day"),
        ({"time": pd.to_datetime(ROWS["time"].dt.strftime("%F %I:%M"))}, "timed", "AM and PM"),
        ({"lon": ROWS["lon"] - 0.5}, "lon", "km from the others"),
        ({"lon": ROWS["lon"].round(2), "lat": ROWS["lat"].round(2)}, "lon", "rounded"),
        ({"lon": ROWS.groupby("district")["lon"].transform("mean"), "lat": 30.2712}, "lon", "few"),
    ],
)
def test_rows_written_another_way_count_without_what_is_wrong(changes, lost, words):
    era = ROWS["time"] >= "2023-09-01"
    rows = ROWS.assign(**{name: ROWS[name].mask(era, new) for name, new in changes.items()})
    table, (warning,) = written_alike(Incidents.from_table(rows).table)
    assert words in warning and "2023-09-01 to 2023-12-31" in warning
    assert np.array_equal(table["lon"].isna() if lost == "lon" else ~table["timed"], era)
    assert table["time"].dt.date.equals(ROWS["time"].dt.date)


@pytest.mark.parametrize("city", ["san_francisco", "st_louis", "chicago"])
def test_real_years_have_no_break_but_three_empty_days(real_data, city):
    incidents = read_incidents(real_data / f"years/{city}.parquet")
    empty = ["2007-12-16", "2008-08-01", "2009-06-10"] if city == "san_francisco" else []
    assert incidents.summary()["gaps"] == [[day, day] for day in empty]
    assert len(incidents.breaks.warnings) == len(empty) and incidents.table["timed"].all()
    assert not any("midway" in text or "not on maps" in text for text in incidents.warnings)


def test_one_areas_silence_that_follows_anothers_is_a_stop_of_its_own():
    north, east = (ROWS[axis] > ROWS[axis].median() for axis in ("lat", "lon"))
    west, east = north & ~east, north & east
    rows = ROWS[~(west & ~LATE) & ~(east & LATE)].drop(columns="district")
    early, late = Incidents.from_table(rows).breaks.stops
    assert rows["lon"][early.rows].median() < rows["lon"][late.rows].median()
