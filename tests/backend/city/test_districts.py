import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely.geometry import mapping

from crimeclock import read_incidents
from crimeclock.city.areas import together
from crimeclock.city.districts import (
    districts_from_geojson,
    districts_named,
    districts_to_geojson,
    read_districts,
    trace_districts,
)
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from tests.support.pages import DISTRICTS, FORMULA, MARKUP, REGION, town


def polygon_file(folder, *fields):
    features = [
        {"type": "Feature", "properties": one, "geometry": mapping(shapely.box(x, 50, x + 1, 51))}
        for x, one in enumerate(fields)
    ]
    path = folder / "areas.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def names(districts):
    return [district.name for district in districts]


def district_names_at(districts, lonlat):
    names = np.full(len(lonlat), "", object)
    for district in districts:
        names[shapely.intersects_xy(district.geometry, lonlat)] = district.name
    return list(names)


def test_polygons_are_named_by_the_likeliest_field_and_sorted_as_people_count(tmp_path):
    beats = ["Beat 10", "Beat 2", "Beat 10"]
    path = polygon_file(tmp_path, *({"id": i, "city": "X", "beat": b} for i, b in enumerate(beats)))
    found = read_districts(path)
    assert [(each.name, each.geometry.area) for each in found] == [("Beat 2", 1), ("Beat 10", 2)]
    assert names(read_districts(path, "id")) == ["0", "1", "2"]
    with pytest.raises(InputError, match="Choose one of: id, city, beat"):
        read_districts(path, "ward")


def test_polygons_without_names_are_numbered(tmp_path):
    assert names(read_districts(polygon_file(tmp_path, {}, {}))) == ["Area 1", "Area 2"]


def test_traced_districts_tile_the_region_and_follow_the_true_border():
    traced = trace_districts(town(), REGION)
    assert sum(each.geometry.area for each in traced) == pytest.approx(REGION.area, rel=1e-3)
    truth = {each.name: each.geometry & REGION for each in DISTRICTS}
    for each in traced:
        assert (each.geometry ^ truth[each.name]).area < 0.05 * truth[each.name].area


def test_a_station_a_stray_patch_and_a_scattered_label_make_no_district():
    table, rng = town().table, np.random.default_rng(0)
    station = table[:1].assign(lon=10.01, lat=50.01, district=MARKUP).loc[[0] * 900]
    patch = table[:9].assign(lon=rng.normal(10.015, 1e-3, 9), lat=rng.normal(50.02, 3e-4, 9))
    scattered = table[::40].assign(lon=table["lon"] + 3e-4, district="Out of town")
    rows = pd.concat([table, station, patch.assign(district=MARKUP), scattered])
    traced = trace_districts(Incidents.from_table(rows), REGION)
    assert sorted(names(traced)) == sorted([FORMULA, MARKUP])
    assert district_names_at(traced, np.array([[10.01, 50.01], [10.015, 50.02]])) == [FORMULA] * 2


def test_no_district_column_means_no_districts():
    assert trace_districts(Incidents.from_table(town().table.drop(columns="district"))) == ()
    assert trace_districts(town(), shapely.box(0, 0, 1, 1)) == ()


def test_districts_survive_storage_and_merge_by_name():
    stored = districts_from_geojson(json.loads(json.dumps(districts_to_geojson(DISTRICTS))))
    assert stored == DISTRICTS
    assert together(districts_named(stored, [FORMULA, MARKUP])).geometry.contains(REGION)
    with pytest.raises(InputError, match="no district 'Soho'"):
        districts_named(stored, ["Soho"])


def test_san_francisco(real_data):
    official = read_districts(real_data / "sf" / "districts.geojson")
    incidents = read_incidents(real_data / "sf" / "sf_2012.csv.gz")
    traced, table = trace_districts(incidents), incidents.table
    assert names(traced) == names(official)
    assert all(each.geometry.is_valid for each in (*official, *traced))
    assert all((a.geometry & b.geometry).area < 1e-9 for a, b in combinations(traced, 2))
    found = district_names_at(traced, table[["lon", "lat"]].to_numpy())
    assert np.mean(np.array(found) == table["district"].to_numpy()) > 0.93


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"DIST_NUM": lambda n: n + 10}, "10"),
        ({"SECT": lambda n: "ABCDEF"[n]}, "A"),
        ({"DIVISION": lambda n: ("East", "West")[n // 3], "BEAT": lambda n: 101 + n}, "101"),
        ({"CAPTAIN_NAME": lambda n: f"Capt. {'ABCDEF'[n]}", "PCT": lambda n: n + 1}, "1"),
        ({}, "Area 1"),
    ],
)
def test_a_portals_own_fields_name_no_district(tmp_path, fields, name):
    own = {
        "OBJECTID": lambda n: n + 501,
        "GlobalID": lambda n: f"{{0A1B2C3{n}-AAAA-BBBB-CCCC-0123456789AB}}",
        "Shape__Area": lambda n: n + 0.125,
    }
    features = [
        {
            "geometry": shapely.box(n, 0, n + 1, 1).__geo_interface__,
            "properties": {field: value(n) for field, value in (own | fields).items()},
        }
        for n in range(6)
    ]
    (path := tmp_path / "a.geojson").write_text(json.dumps({"features": features}))
    assert read_districts(path)[0].name == name
