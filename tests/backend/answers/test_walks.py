import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import crimeclock
from crimeclock import InputError
from crimeclock.answers.plan_files import plan_bytes
from crimeclock.incidents import Incidents
from crimeclock.results.exports.formats import export_bytes
from crimeclock.results.exports.selection import select
from crimeclock.study.recorded import query_of
from tests.support.street_town import BORDER, street_study, street_town
from tests.support.town_blocks import town_with_blocks

NIGHTS = ["Fri", "Sat"], (20, 4)


def table(fit, name, **options):
    content = export_bytes(fit, name, ".csv", select(fit.study), **options)
    return pd.read_csv(io.BytesIO(content))


@pytest.mark.parametrize("lines", [True, False])
def test_each_place_and_run_has_its_own_figures(lines):
    city, fit = town_with_blocks(lines)
    plan = crimeclock.plan(fit, *NIGHTS, places=12)
    listed = [stop for stop in plan.blocks if stop.rank]
    assert [stop.rank for stop in listed] == list(range(1, 13))
    assert sorted(x for run in plan.runs for x in run.blocks) == sorted(x.block for x in listed)
    for blocks, each in [
        *(([x.block], x) for x in plan.blocks),
        *((x.blocks, x) for x in plan.runs),
    ]:
        area = fit.blocks.area(blocks)
        assert each.observed == city.count(
            query_of(fit.study, area, weekdays=(4, 5), hours=(20, 4))
        )
        slow = fit.predict(area, (20, 4), NIGHTS[0], weeks=0.5)
        assert each.expected == pytest.approx(slow.mean, rel=0.08)
        assert (each.low, each.high) == pytest.approx((slow.mean_low, slow.mean_high), rel=0.3)
    assert plan.on_blocks.expected == pytest.approx(sum(stop.expected for stop in listed))
    json.dumps(plan.summary(), allow_nan=False)


def test_a_suspect_point_is_set_apart_and_takes_no_slot():
    plan = crimeclock.plan(town_with_blocks()[1], *NIGHTS, places=3)
    *listed, station = plan.blocks
    assert len(listed) == 3 and not any(stop.caution for stop in listed)
    assert (station.rank, station.run) == (None, None) and "police station" in station.caution
    assert station.expected > listed[0].expected


def test_runs_are_short_and_in_walking_order():
    fit = town_with_blocks()[1]
    runs = crimeclock.plan(fit, *NIGHTS, places=60).runs
    assert max(len(run.blocks) for run in runs) > 2
    for run in runs:
        km = fit.study.grid.projection.to_km(*fit.blocks.lonlat[list(run.blocks)].T)
        assert np.linalg.norm(km[:, None] - km, axis=2).max() <= 0.501
        walked = np.hypot(*np.diff(km, axis=0).T).sum()
        assert walked <= np.hypot(*np.diff(np.roll(km, 1, axis=0), axis=0).T).sum() + 1e-6


def test_a_budget_of_street_and_a_district_are_kept_to():
    city, fit = town_with_blocks()
    plan = crimeclock.plan(fit, *NIGHTS, length_km=2, district="West", districts=city.districts)
    assert 1.6 < sum(max(stop.length_km, 0.05) for stop in plan.blocks) <= 2.001
    assert max(stop.lon for stop in plan.blocks) < BORDER + 0.003
    with pytest.raises(InputError, match="without street lines"):
        crimeclock.plan(town_with_blocks(False)[1], *NIGHTS, length_km=2)


def test_a_sensitive_type_is_planned_by_cells_and_says_why():
    fit = town_with_blocks(sensitive=True)[1]
    assert crimeclock.plan(fit, *NIGHTS).blocks == ()
    with pytest.raises(InputError, match="sensitive"):
        table(fit, "blocks")


def test_streets_hold_all_that_blocks_and_corners_do():
    fit = town_with_blocks()[1]
    blocks, streets = table(fit, "blocks", top=10_000), table(fit, "streets")
    on_lines = blocks[blocks["kind"] != "spot"]
    assert len(streets) == 180 and (streets["low"] <= streets["high"]).all()
    for column in ("expected", "observed"):
        assert streets[column].sum() == pytest.approx(on_lines[column].sum())
    assert 0.9 < blocks["expected"].sum() / fit.predict().mean <= 1


def test_each_layer_has_one_kind_of_geometry(tmp_path):
    fit, path = town_with_blocks()[1], tmp_path / "layers.gpkg"
    plan, whole = crimeclock.plan(fit, *NIGHTS), select(fit.study)
    files = [
        (
            lambda suffix: plan_bytes(plan, fit.study, suffix),
            ["Point", "MultiLineString", "Polygon"],
        )
    ]
    for name, kind in (("blocks", "Point"), ("streets", "LineString"), ("hot-spots", "Polygon")):
        files += [(lambda suffix, name=name: export_bytes(fit, name, suffix, whole), [kind])]
    for write, kinds in files:
        path.write_bytes(write(".gpkg"))
        layers = pyogrio.list_layers(path)
        assert list(layers[:, 1]) == kinds
        features = json.loads(write(".geojson"), parse_constant=pytest.fail)["features"]
        assert {each["geometry"]["type"] for each in features} == {kinds[-1]}
        about, rows = pyogrio.read_arrow(path, layer=layers[-1, 0])
        assert rows["expected"].to_pylist() == [each["properties"]["expected"] for each in features]
        assert shapely.is_valid(shapely.from_wkb(rows[about["geometry_name"]])).all()


def test_a_few_spots_among_scattered_incidents_are_not_the_plan_unless_asked_for():
    table = street_town().table.drop(columns="place")
    table["lat"] += np.random.default_rng(0).normal(0, 0.001, len(table)) * (table.index < 1200)
    study = street_study(Incidents.from_table(table), model="street")
    fit = replace(town_with_blocks()[1], study=study)
    usual, asked = crimeclock.plan(fit, *NIGHTS), crimeclock.plan(fit, *NIGHTS, places=3)
    assert usual.blocks and not usual.by_blocks and "cell" in usual.table()
    assert asked.by_blocks and list(asked.table()["kind"]) == ["spot"] * 3
