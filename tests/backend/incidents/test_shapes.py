"""Streets and districts as portals publish them."""

import json
import shutil
import struct

import numpy as np
import pyarrow as pa
import pyogrio.raw
import pytest
import shapely

from crimeclock import InputError, read_incidents
from crimeclock.incidents.shapes import read_shapes
from tests.support.exports import assert_read, made_up

SQUARE = [[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]]


def write_layer(path, encoded, kind, columns, **how):
    table = pa.table(columns | {"shape": encoded})
    pyogrio.raw.write_arrow(
        table, path, geometry_name="shape", geometry_type=kind, crs="EPSG:4326", **how
    )
    return path


def write_json(path, geometries, **more):
    features = [{"geometry": each, "properties": {"name": "A"}} for each in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features} | more))
    return path


def arc(*points):
    return struct.pack(f"<BII{2 * len(points)}d", 1, 8, len(points), *np.ravel(points))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_curves_become_lines(tmp_path):
    circle = arc((1, 0), (-1, 0), (1, 0))
    encoded = [arc((1, 0), (0, 1), (-1, 0)), struct.pack("<BII", 1, 10, 1) + circle]
    path = write_layer(tmp_path / "a.gpkg", encoded, "Unknown", {"name": ["Crescent", "Circus"]})
    (line, fields), (area, _) = read_shapes(path)
    assert (line.geom_type, area.geom_type, fields) == (
        "LineString",
        "Polygon",
        {"name": "Crescent"},
    )
    assert (line.length, area.area) == pytest.approx((np.pi, np.pi), rel=0.01)


@pytest.mark.parametrize("inside", [".", "City.gdb"])
def test_a_file_geodatabase_gives_the_layer_of_each_kind(tmp_path, inside):
    folder, rows, how = tmp_path / "City.gdb", made_up(40), {"driver": "OpenFileGDB"}
    area, line = shapely.box(0, 0, 1, 1), shapely.LineString(SQUARE[:3])
    write_layer(folder, [area.wkb], "Polygon", {"name": ["Peña"]}, layer="beats", **how)
    write_layer(
        folder, [line.wkb], "LineString", {"name": ["Oak"]}, layer="roads", append=True, **how
    )
    points = [shapely.Point(row.lon, row.lat).wkb for row in rows]
    columns = {"date": [str(row.time) for row in rows], "offence": [row.offence for row in rows]}
    write_layer(folder, points, "Point", columns, layer="crimes", append=True, **how)
    root = folder if inside == "." else tmp_path
    for path in (folder, tmp_path / shutil.make_archive(tmp_path / "city", "zip", root, inside)):
        ((beat, fields),) = read_shapes(path)
        assert (beat.area, fields["name"]) == (pytest.approx(1), "Peña")
        assert read_shapes(path, "LineString")[0][1]["name"] == "Oak"
        assert_read(read_incidents(path), rows)


@pytest.mark.parametrize(
    "geometry",
    [
        {"type": "Polygon", "coordinates": [[[*xy, 12.5, None] for xy in SQUARE]]},
        {"type": "MultiPolygon", "coordinates": [[[[*xy, 0, 3] for xy in SQUARE]]]},
        {"rings": [[[*xy, 0, 3] for xy in SQUARE]]},
    ],
)
def test_heights_and_measures_are_dropped(tmp_path, geometry):
    ((area, _),) = read_shapes(write_json(tmp_path / "a", [geometry]))
    assert area.equals(shapely.Polygon(SQUARE))


@pytest.mark.parametrize(
    ("count", "more"),
    [
        (3, {"exceededTransferLimit": True}),
        (3, {"properties": {"exceededTransferLimit": True}}),
        (3, {"numberMatched": 4}),
        (1000, {}),
    ],
)
def test_a_download_that_stopped_at_its_limit_is_refused(tmp_path, count, more):
    lines = [{"type": "LineString", "coordinates": SQUARE[:2]}] * count
    with pytest.raises(InputError, match=f"limit of {count:,} features"):
        read_shapes(write_json(tmp_path / "a", lines, **more), "LineString")
    whole = write_json(tmp_path / "a", lines[1:], numberMatched=count - 1)
    assert len(read_shapes(whole, "LineString")) == count - 1
