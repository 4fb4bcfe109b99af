import io
import json

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import rasterio
import shapely
from rasterio.warp import transform

from crimeclock.errors import InputError
from crimeclock.models.terms import OTHER
from crimeclock.results.exports.formats import export_bytes
from crimeclock.results.exports.glossary import explain
from crimeclock.results.exports.selection import select
from crimeclock.results.notes import RECORDED, SIMULATED
from tests.support.pages import (
    CENTRE,
    DISTRICTS,
    FORMULA,
    MARKUP,
    MODELS,
    REGION,
    TEMPLATE,
    altered,
    town,
    town_fit,
)

NIGHTS = {"weekdays": [4, 5], "hours": (22, 4)}


def read(fit, table="surface", *, weekdays=None, hours=None, area=None, **options):
    selection = select(fit.study, weekdays, hours, area)
    return pd.read_csv(io.BytesIO(export_bytes(fit, table, ".csv", selection, **options)))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("area", [None, DISTRICTS[1].geometry])
def test_every_format_adds_up_to_the_fits_prediction(model, area, tmp_path):
    fit = town_fit(model)
    selection, total = select(fit.study, area=area, **NIGHTS), fit.predict(area, **NIGHTS).mean
    for suffix in (".csv", ".geojson", ".tif"):
        content = export_bytes(fit, "surface", suffix, selection, by_slot=True)
        (tmp_path / f"surface{suffix}").write_bytes(content)
    table = pd.read_csv(tmp_path / "surface.csv")
    meta, _, _, columns = pyogrio.raw.read(tmp_path / "surface.geojson")
    with rasterio.open(tmp_path / "surface.tif") as raster:
        bands = dict(zip(raster.descriptions, raster.read(), strict=True))
    for found in (table, dict(zip(meta["fields"], columns, strict=True)), bands):
        slots = [name for name in found if name.startswith("at_")]
        assert slots == ["at_2200", "at_0000", "at_0200"]
        assert np.nansum(found["expected"]) == pytest.approx(total, rel=1e-4)
        assert sum(np.nansum(found[name]) for name in slots) == pytest.approx(total, rel=1e-4)
    assert read(fit, "curve", area=area, **NIGHTS)["expected"].sum() == pytest.approx(total)
    on_the_map = fit.mean_rate[table["cell"]][:, selection.when].mean(axis=1)
    assert table["rate_per_km2_hour"].to_numpy() == pytest.approx(on_the_map)


def test_observed_counts_are_the_files_own_with_the_held_out_half():
    rows = town().table.query("category == @MARKUP")
    assert read(town_fit())["observed"].sum() == len(rows)
    late = rows["time"].dt.day_of_week.eq(4) & rows["time"].dt.hour.ge(22)
    assert read(town_fit(), weekdays="Fri", hours=(22, 24))["observed"].sum() == late.sum()


def test_the_hottest_pixel_and_polygon_lie_on_the_hot_spot():
    fit = town_fit()
    selection = select(fit.study)
    with rasterio.open(io.BytesIO(export_bytes(fit, "surface", ".tif", selection))) as raster:
        (x,), (y,) = transform("EPSG:4326", raster.crs, [CENTRE[0]], [CENTRE[1]])
        band = raster.read(1)
        assert band[raster.index(x, y)] == np.nanmax(band)
        assert np.isfinite(band).sum() == fit.study.grid.size
    first = json.loads(export_bytes(fit, "hot-spots", ".geojson", selection))["features"][0]
    assert shapely.geometry.shape(first["geometry"]).contains(shapely.Point(CENTRE))


@pytest.mark.parametrize("area", [None, DISTRICTS[0].geometry])
def test_polygons_tile_the_area_and_wind_as_the_standard_asks(area):
    fit = town_fit()
    content = export_bytes(fit, "surface", ".geojson", select(fit.study, area=area))
    shapes = [shapely.geometry.shape(f["geometry"]) for f in json.loads(content)["features"]]
    assert sum(s.area for s in shapes) == pytest.approx((REGION & (area or REGION)).area, rel=1e-3)
    assert all(part.is_valid and part.exterior.is_ccw for part in shapely.get_parts(shapes))


def test_hot_spots_are_the_top_of_the_surface():
    surface, top = read(town_fit()), read(town_fit(), "hot-spots", top=3)
    assert list(top["cell"]) == list(surface.sort_values("expected")["cell"][::-1][:3])
    assert list(top["rank"]) == [1, 2, 3]
    assert top["share"][0] == pytest.approx(surface["expected"].max() / surface["expected"].sum())


def test_districts_are_predicted_as_areas_and_named_as_text():
    fit = town_fit()
    table = read(fit, "districts", districts=DISTRICTS, **NIGHTS)
    assert list(table["district"]) == [f"'{FORMULA}", MARKUP]
    for row, district in zip(table.itertuples(), DISTRICTS, strict=True):
        predicted = fit.predict(district.geometry, **NIGHTS)
        assert row.expected == pytest.approx(predicted.mean)
        assert (row.count_low, row.count_high) == (predicted.low, predicted.high)


@pytest.mark.parametrize("model", MODELS)
def test_every_parameter_has_plain_words(model):
    fit = town_fit(model)
    table = read(fit, "estimates").set_index("parameter")
    assert table["mean"].to_dict() == pytest.approx(fit.estimates()["mean"].to_dict())
    assert table["meaning"][f"beta[{TEMPLATE}]"] == f"Pull of {TEMPLATE}"
    assert not [n for n in [*table.index, *fit.constants] if explain(n, fit.spec).group == OTHER]


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({}, "converged", RECORDED),
        ({"converged": False}, "not converged", "Not converged"),
        ({"provisional": True}, "provisional", "Provisional"),
        ({"simulated": True}, "simulated, converged", SIMULATED),
        ({"notes": ("The field is approximated.",)}, "converged", "approximated"),
    ],
)
def test_every_file_says_how_far_to_trust_it(changes, status, words):
    fit = altered(town_fit("nhpp"), **changes)
    selection = select(fit.study)
    names = ("surface", "hot-spots", "curve", "districts", "estimates", "weekdays")
    marks = [read(fit, name, districts=DISTRICTS).iloc[-1] for name in names]
    features = json.loads(export_bytes(fit, "surface", ".geojson", selection))["features"]
    with rasterio.open(io.BytesIO(export_bytes(fit, "surface", ".tif", selection))) as raster:
        marks += [features[-1]["properties"], raster.tags()]
    for found in marks:
        assert (found["status"], found["crime_type"]) == (status, MARKUP)
        assert words in found["note"]


@pytest.mark.parametrize(
    ("table", "suffix", "words"),
    [
        ("surface", ".xlsx", ".csv or .geojson or .tif"),
        ("estimates", ".tif", "name in .csv"),
        ("addresses", ".csv", "no table"),
        ("districts", ".csv", "No districts"),
    ],
)
def test_what_cannot_be_written_is_refused(table, suffix, words):
    with pytest.raises(InputError, match=words):
        export_bytes(town_fit("nhpp"), table, suffix, select(town_fit("nhpp").study))
