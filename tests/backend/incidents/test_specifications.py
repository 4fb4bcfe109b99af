"""Formats as their specifications have them."""

import bz2
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio.raw
import pytest
import shapely
from pyproj import CRS, Transformer

from crimeclock import InputError, read_incidents
from crimeclock.city.districts import read_districts
from tests.support.exports import as_csv, assert_read, cells, made_up

ROWS = made_up(40)
PLANE = CRS("EPSG:3435")
DEGREES = [(row.lon, row.lat) for row in ROWS]
FEET, METRES = (
    list(Transformer.from_crs(4326, crs, always_xy=True).itransform(DEGREES))
    for crs in (PLANE, 3857)
)
FIELDS = {"date": [str(row.time) for row in ROWS], "offence": [row.offence for row in ROWS]}


def read_json(tmp_path, geometries, before=(), after=(), fields="attributes"):
    features = [
        {fields: {"date": str(row.time), "offence": row.offence}, "geometry": geometry}
        for row, geometry in zip(ROWS, geometries, strict=True)
    ]
    (path := tmp_path / "a.json").write_text(
        json.dumps(dict(before) | {"features": features} | dict(after))
    )
    return read_incidents(path)


@pytest.mark.parametrize("place", ["before", "after", "each"])
@pytest.mark.parametrize(
    ("reference", "points"),
    [
        ({"wkid": 3435}, FEET),
        ({"wkid": 102671}, FEET),
        ({"vcsWkid": 5703, "wkid": 102671, "latestWkid": 3435, "latestVcsWkid": 5703}, FEET),
        ({"wkt": PLANE.to_wkt("WKT1_ESRI")}, FEET),
        ({"wkid": None, "wkt2": PLANE.to_wkt()}, FEET),
        ({"wkid": 102113}, METRES),
    ],
)
def test_esri_states_its_system(tmp_path, reference, points, place):
    stated = {"spatialReference": reference}
    geometries = [{"x": x, "y": y} | (stated if place == "each" else {}) for x, y in points]
    assert_read(
        read_json(tmp_path, geometries, **({} if place == "each" else {place: stated})), ROWS
    )


@pytest.mark.parametrize(
    "crs",
    [
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG:6.6:3435"}},
        {"type": "name", "properties": {"name": "http://www.opengis.net/def/crs/EPSG/0/3435"}},
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:ESRI::102671"}},
        {"type": "EPSG", "properties": {"code": 3435}},
    ],
)
def test_geojson_states_its_system(tmp_path, crs):
    geometries = [{"type": "Point", "coordinates": point} for point in FEET]
    assert_read(read_json(tmp_path, geometries, {"crs": crs}, fields="properties"), ROWS)


@pytest.mark.parametrize(
    ("members", "cut"),
    [
        ({"before": {"exceededTransferLimit": True}}, True),
        ({"after": {"exceededTransferLimit": True}}, True),
        ({"after": {"properties": {"exceededTransferLimit": True}}}, True),
        ({"before": {"exceededTransferLimit": False}}, False),
    ],
)
def test_a_service_that_stopped_at_its_limit(tmp_path, members, cut):
    incidents = read_json(tmp_path, [{"points": [point]} for point in DEGREES], **members)
    assert_read(incidents, ROWS)
    assert any("incomplete" in warning for warning in incidents.report.warnings) == cut


def test_a_service_that_sent_an_error(tmp_path):
    (path := tmp_path / "a.json").write_text('{"error": {"code": 400, "message": "No"}}')
    with pytest.raises(InputError, match="error message"):
        read_incidents(path)


SHAPES = {
    "WKB": lambda x, y: shapely.Point(x, y).wkb,
    "point": lambda x, y: {"x": x, "y": y},
    "multipoint": lambda x, y: [{"x": x, "y": y}],
}


@pytest.mark.parametrize("form", SHAPES)
@pytest.mark.parametrize("crs", [PLANE.to_json_dict(), PLANE.to_wkt(), "EPSG:3435", None])
@pytest.mark.parametrize("standard", ["GeoParquet", "GeoArrow"])
def test_parquet_states_its_system(tmp_path, form, crs, standard):
    table, shapes = pa.table(FIELDS), pa.array([SHAPES[form](*point) for point in FEET])
    if standard == "GeoParquet":
        geo = {"primary_column": "shape", "columns": {"shape": {"encoding": form, "crs": crs}}}
        table = table.append_column("shape", shapes)
        table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    else:
        marks = {"name": f"geoarrow.{form.lower()}", "metadata": json.dumps({"crs": crs})}
        marks = {f"ARROW:extension:{key}": value for key, value in marks.items()}
        table = table.append_column(pa.field("shape", shapes.type, metadata=marks), shapes)
    pq.write_table(table, path := tmp_path / "a.parquet")
    assert_read(read_incidents(path, crs=None if crs else "EPSG:3435"), ROWS)


def shapefile(path, shapes, name, labels, code, stated):
    """Its text is in `code`, and its .cpg file says `stated`, or is missing."""
    as_bytes = [label.encode(code).decode("latin-1") for label in (name, *labels)]
    columns = {"date": FIELDS["date"][: len(labels)], as_bytes[0]: as_bytes[1:]}
    table = pa.table(columns | {"shape": shapely.to_wkb(shapes)})
    how = {"geometry_name": "shape", "geometry_type": shapes[0].geom_type, "crs": "EPSG:4326"}
    pyogrio.raw.write_arrow(table, path, encoding="ISO-8859-1", **how)
    path.with_suffix(".cpg").unlink()
    if stated:
        path.with_suffix(".cpg").write_text(stated)
    return path


@pytest.mark.parametrize(
    ("labels", "code", "stated", "option"),
    [
        (["Agresión", "Daño"], "cp1252", None, None),
        (["Agresión", "Daño"], "cp1252", "UTF-8", None),
        (["Agresión", "Daño"], "utf-8", None, None),
        (["Agresión", "Daño"], "cp850", "850", None),
        (["КРАЖА", "Грабеж"], "cp1251", None, None),
        (["КРАЖА", "Грабеж"], "cp1251", "1251", None),
        (["Κλοπή", "Ληστεία"], "cp1253", "1252", "cp1253"),
        (["竊盜", "強盜"], "big5", None, "big5"),
    ],
)
def test_a_shapefiles_code_page(tmp_path, labels, code, stated, option):
    name = f"crime {labels[0][-2:]}"
    path = shapefile(tmp_path / "a.shp", shapely.points(DEGREES), name, labels * 20, code, stated)
    incidents = read_incidents(path, encoding=option)
    assert (incidents.report.columns["category"], set(incidents.categories)) == (name, set(labels))
    boxes = shapely.box([0, 1], 0, [1, 2], 1)
    path = shapefile(tmp_path / "b.shp", boxes, "name", labels, code, stated)
    assert {district.name for district in read_districts(path, encoding=option)} == set(labels)


@pytest.mark.parametrize(
    ("code", "option"), [("cp1253", "cp1253"), ("utf-8", "cp1251"), ("utf-8", "utf-16")]
)
def test_a_code_page_serves_only_the_shapes_that_need_one(tmp_path, code, option):
    box, name = shapely.box(0, 0, 1, 1), "Κέντρο"
    feature = {"type": "Feature", "geometry": box.__geo_interface__, "properties": {"name": name}}
    (text := tmp_path / "a.geojson").write_text(json.dumps(feature, ensure_ascii=False), code)
    for path in (text, shapefile(tmp_path / "a.shp", [box], "name", [name], code, None)):
        assert read_districts(path, encoding=option)[0].name == name
        with pytest.raises(InputError, match="encoding 'greekish' is unknown"):
            read_districts(path, encoding="greekish")


@pytest.mark.parametrize("level", [1, 6, 9])
def test_any_bzip2_level(tmp_path, level):
    (path := tmp_path / "a").write_bytes(bz2.compress(as_csv(cells(ROWS)).encode(), level))
    assert_read(read_incidents(path), ROWS)
