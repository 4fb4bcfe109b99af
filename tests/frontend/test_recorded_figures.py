"""Every recorded figure is a plain count of the table, and the length of its list of cases."""

import html
import io
import json
import re
from datetime import timedelta
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

from crimeclock.city.areas import Circle, Shape
from crimeclock.city.districts import District, districts_to_geojson
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.days import WEEKDAY_NAMES
from crimeclock_frontend.app import create_app
from crimeclock_frontend.lookups.cases import cases_address, job_cases_address
from crimeclock_frontend.lookups.week import reviewing
from crimeclock_workers.store.workspace import Workspace
from tests.support.calendar import (
    EAST,
    FIRST,
    LAST,
    NORTH,
    SOUTH,
    WEST,
    as_incidents,
    town_fit,
    town_table,
    with_cluster,
)

BORDER = -122.4312  # through the middle of cells
WEDGE = shapely.Polygon([(WEST, SOUTH), (BORDER, SOUTH), (BORDER - 0.01, NORTH), (WEST, NORTH)])
DRAWN = {"West": WEDGE, "East": shapely.box(WEST, SOUTH, EAST, NORTH) - WEDGE}

WEEKDAYS = st.sets(st.integers(0, 6), min_size=1).map(sorted)
START, LENGTH = st.integers(0, 11).map(lambda slot: 2 * slot), st.sampled_from([2, 6, 8, 24])
PLACES = st.one_of(st.sampled_from([None, "West", "East"]), st.integers(0, 140))
DATES = st.tuples(st.dates(FIRST, LAST), st.dates(FIRST, LAST)).map(sorted)
TYPES = st.sampled_from([(), ("drugs",), ("noise",), ("drugs", "noise")])


@pytest.fixture(scope="module", params=["labels", "polygons"])
def town(request, tmp_path_factory):
    """One label in thirty is wrong, and one incident in nine has a second charge."""
    table = with_cluster(town_table()).reset_index(drop=True)
    west = (table["lon"] < BORDER) ^ (table.index % 30 == 0)
    table = table.assign(incident=table.index, district=np.where(west, "West", "East"))
    table = pd.concat([table, table[::9]], ignore_index=True)
    with Workspace(tmp_path_factory.mktemp("figures")) as workspace:
        dataset = workspace.add_dataset(as_incidents(table)).id
        if request.param == "polygons":
            drawn = [District(name, shape) for name, shape in DRAWN.items()]
            workspace.set_districts(dataset, districts_to_geojson(drawn))
            inside = shapely.contains_xy(WEDGE, table["lon"], table["lat"])
            table["district"] = np.where(inside, "West", "East")
        fit = town_fit()
        job = workspace.add_fit(dataset, fit)
        table["cell"] = fit.study.grid.locate(table["lon"], table["lat"])
        table = table.drop_duplicates("incident")
        drugs = table[(table["category"] == "drugs") & (table["cell"] >= 0)]
        client = create_app(workspace).server.test_client()
        yield SimpleNamespace(**locals())


def in_shift(rows, weekdays, start, length):
    """A shift that begins before 02:00 belongs to the day before."""
    since = rows["time"] - pd.Timedelta(hours=start if start >= 2 else start + 24)
    return rows[since.dt.day_of_week.isin(weekdays) & (since.dt.hour < length)]


def on_dates(rows, first, last):
    return rows[rows["time"].dt.date.between(first, last)]


def in_place(rows, place):
    """The rows, and the place as the Map asks for it."""
    if place is None:
        return rows, {}
    column = "district" if isinstance(place, str) else "cell"
    return rows[rows[column] == place], {column: place}


def in_circle(rows, lon, lat, metres):
    same = np.ones(len(rows))
    away = Geod(ellps="WGS84").inv(lon * same, lat * same, rows["lon"], rows["lat"])[2]
    return rows[np.asarray(away) <= metres]


def listed(town, address, covers=()):
    """The times of the cases that an address lists, which its page must count alike."""
    parts = urlsplit(address)
    values = dict(parse_qsl(f"{parts.query}&{parts.fragment}"))
    values |= {key: json.dumps(value) for key, value in dict(covers).items()}
    saved = pd.read_csv(io.BytesIO(town.client.post("/download/cases.csv", data=values).data))
    assert town.client.post("/api/cases", data=values).json["count"] == len(saved)
    return list(pd.to_datetime(saved["Date and time"]))


def times(rows):
    return sorted(rows["time"])


def table_at(town, path, **query):
    response = town.client.get(f"/download/{path}", query_string=query)
    assert response.status_code == 200, response.text
    return pd.read_csv(io.BytesIO(response.data))


@settings(max_examples=8)
@given(PLACES, WEEKDAYS, WEEKDAYS, START, LENGTH)
def test_the_map_and_both_sides_of_a_pair(town, place, weekdays, pinned, start, length):
    rows, where = in_place(town.drugs, place)
    slot, route = (start - 2) % 24 // 2, f"/api/fits/{town.job.id}"
    query = where | {"weekdays": ",".join(map(str, weekdays)), "span": length // 2}
    answer = town.client.get(f"{route}/place", query_string=query).json
    window, wanted = answer["windows"][slot], in_shift(rows, weekdays, start, length)
    assert window["observed"] == len(wanted)
    assert listed(town, answer["cases"], window["covers"]) == times(wanted)
    assert answer["observed"][slot] == len(in_shift(rows, weekdays, start, 2))

    query["pin_weekdays"] = ",".join(map(str, pinned))
    answer = town.client.get(f"{route}/contrast", query_string=query).json
    for side, days in zip(answer["recorded"], (weekdays, pinned), strict=True):
        window, wanted = side["windows"][slot], in_shift(rows, days, start, length)
        assert window["observed"] == len(wanted)
        assert listed(town, side["cases"], window["covers"]) == times(wanted)


@settings(max_examples=6)
@given(PLACES, WEEKDAYS, START, LENGTH)
def test_the_exports(town, place, weekdays, start, length):
    rows, where = in_place(in_shift(town.drugs, weekdays, start, length), place)
    query = where | {"weekdays": weekdays, "hours": f"{start}-{(start + length) % 24}"}
    keys = {"surface": "cell", "hot-spots": "cell", "curve": "time", "districts": "district"}
    rows = rows.assign(time=[f"{hour // 2 * 2:02d}:00" for hour in rows["time"].dt.hour])
    for name, key in keys.items():
        found = table_at(town, f"fit/{town.job.id}/{name}.csv", **query).set_index(key)["observed"]
        wanted = rows[key].value_counts().reindex(found.index, fill_value=0)
        assert found.dtype.kind == "i" and list(found) == list(wanted)
        assert name == "hot-spots" or found.sum() == len(rows)


@settings(max_examples=6)
@given(TYPES, DATES, st.sampled_from(["West", "East"]))
def test_the_counts_of_explore(town, types, dates, district):
    rows = on_dates(town.table, *dates).query("district == @district")
    chosen = json.dumps({"start": str(dates[0]), "end": str(dates[1]), "districts": [district]})
    found = table_at(town, f"dataset/{town.dataset}/counts.csv", type=types, filter=chosen)
    for name in types or ["All incidents"]:
        own = rows[rows["category"] == name] if types else rows
        counts = found[found["crime_type"] == name].set_index("time")
        for day, weekday in enumerate(WEEKDAY_NAMES):
            assert counts[weekday].sum() == len(in_shift(own, [day], 2, 24))
            assert counts.loc["01:00", weekday] == len(in_shift(own, [day], 1, 1))


@settings(max_examples=10)
@given(
    TYPES,
    DATES,
    WEEKDAYS,
    st.integers(0, 23),
    st.integers(1, 24),
    st.tuples(st.floats(WEST, EAST), st.floats(SOUTH, NORTH), st.floats(300, 2000)),
    st.booleans(),
)
def test_any_list(town, types, dates, weekdays, start, length, circle, boxed):
    rows = in_shift(on_dates(town.table, *dates), weekdays, start, length)
    rows, (lon, lat, size) = rows[rows["category"].isin(types or ("drugs", "noise"))], circle
    if boxed:
        area = Shape(shapely.box(lon, lat, lon + size / 5e4, lat + size / 8e4))
        rows = rows[rows["lon"].between(*area.geometry.bounds[::2])]
        rows = rows[rows["lat"].between(*area.geometry.bounds[1::2])]
    else:
        area, rows = Circle(*circle), in_circle(rows, *circle)
    shift = {"weekdays": tuple(weekdays), "hours": (start, (start + length) % 24)}
    query = Query(CrimeType(categories=types), area, *dates, **shift)
    assert listed(town, cases_address(town.dataset, query)) == times(rows)


def test_the_week_and_the_briefing(town):
    review = reviewing(town.workspace, town.job).result()
    for week in review.weeks.query("not future").to_dict("records"):
        assert week["recorded"] == len(on_dates(town.drugs, week["from"], week["to"]))
    fortnight = on_dates(town.drugs, LAST - timedelta(13), LAST)["district"].value_counts()
    assert {area.name: area.observed for area in review.changes.areas} == fortnight.to_dict()
    (cluster,) = review.changes.clusters
    ring = in_circle(town.drugs, cluster.lon, cluster.lat, cluster.radius_m)
    ring = on_dates(ring, cluster.start, cluster.end)
    assert listed(town, job_cases_address(town.job, cluster.query(town.fit.study))) == times(ring)

    page = town.client.get(f"/download/briefing.html?fits={town.job.id}&district=East").text
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<body>")[2])).split())
    east = town.drugs.query("district == 'East'")
    assert f" {len(on_dates(east, LAST - timedelta(6), LAST))} recorded in the week" in text
    assert f" {len(ring)} incidents within" in text
    assert f" {len(town.drugs):,} incidents recorded" in text
    assert re.search(rf"East \S+ \({len(east):,}\)", text)
