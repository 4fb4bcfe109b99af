import json
import zipfile

import pyarrow as pa
import pyogrio.raw
import pytest
import shapely
from pyproj import Transformer

from crimeclock import InputError
from crimeclock.city.shapes import read_features, read_region

SQUARE = shapely.box(-87.7, 41.8, -87.6, 41.9)
BOW_TIE = shapely.Polygon([(-87.7, 41.8), (-87.6, 41.9), (-87.6, 41.8), (-87.7, 41.9)])
IN_FEET = shapely.transform(
    SQUARE, Transformer.from_crs(4326, 3435, always_xy=True).transform, interleaved=False
)


def write_layer(path, shape, **options):
    table = pa.table({"name": ["Loop"], "shape": [shape.wkb]})
    kind = shape.geom_type
    pyogrio.raw.write_arrow(
        table, path, geometry_name="shape", geometry_type=kind, crs="EPSG:3435", **options
    )


def test_an_invalid_polygon_is_repaired(tmp_path):
    (path := tmp_path / "region.geojson").write_text(shapely.to_geojson(BOW_TIE), "utf-16")
    region = read_region(path)
    assert region.is_valid
    assert region.area == pytest.approx(SQUARE.area / 2)


def test_a_geopackage_gives_its_layer_of_polygons(tmp_path):
    path = tmp_path / "city.gpkg"
    write_layer(path, IN_FEET.centroid, layer="stations")
    write_layer(path, IN_FEET, layer="limits")
    ((shape, fields),) = read_features(path)
    assert shape.equals_exact(SQUARE, 1e-7)
    assert fields == {"name": "Loop"}
    write_layer(path, IN_FEET, layer="parks")
    with pytest.raises(InputError, match="several layers: 'limits', 'parks'"):
        read_region(path)


def test_a_zipped_shapefile_needs_its_projection(tmp_path):
    write_layer(tmp_path / "city.shp", IN_FEET)

    def pack(*suffixes):
        with zipfile.ZipFile(tmp_path / "region.zip", "w") as archive:
            for suffix in suffixes:
                archive.write(tmp_path / f"city.{suffix}", f"folder/city.{suffix}")
        return tmp_path / "region.zip"

    assert read_region(pack("shp", "shx", "dbf", "prj")).hausdorff_distance(SQUARE) < 1e-7
    with pytest.raises(InputError, match=r"\.prj"):
        read_region(pack("shp", "shx", "dbf"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n1,2", "not GeoJSON"),
        (json.dumps({"type": "FeatureCollection", "features": []}), "is empty"),
        (shapely.to_geojson(SQUARE.centroid), "no polygon"),
        (shapely.to_geojson(IN_FEET), "not in degrees"),
        (shapely.to_geojson(shapely.box(37.7, -122.5, 37.8, -122.4)), "latitude first"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    (path := tmp_path / "region.geojson").write_text(text)
    with pytest.raises(InputError, match=message):
        read_region(path)


def test_a_box():
    assert read_region("-87.7, 41.8, -87.6, 41.9").equals(SQUARE)
    for text, message in (("1,2,3", "four"), ("2,1,1,2", "empty"), ("37,-122,38,-121", "first")):
        with pytest.raises(InputError, match=message):
            read_region(text)


def test_the_real_districts_are_repaired(real_data):
    features = read_features(real_data / "sf" / "districts.geojson")
    assert [shape.is_valid for shape, _ in features] == [True] * 10
