import gzip
import json

import openpyxl
import pytest
import shapely

from crimeclock.errors import InputError
from crimeclock.study.layers import layer_fields, read_layer

PLACES = [(-122.4251, 37.7742), (-122.4103, 37.7815)]
CSV = "name,seats,Latitude,Longitude\nAnchor,40,37.7742,-122.4251\nBell,12.5,37.7815,-122.4103\n"


def written(folder, content, name="bars.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def geojson(*seats):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [*place, 20]},
            "properties": {"name": "Anchor", "seats": value},
        }
        for place, value in zip(PLACES, seats, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def check(path):
    layer = read_layer("bars", path, "seats")
    assert [tuple(point["coordinates"]) for point in layer.geometries] == PLACES
    assert layer.values == (40, 12.5)
    assert read_layer("bars", path).values is None
    assert layer_fields(path) == ["seats"]


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").encode("utf-16"),
        CSV.replace("Latitude,Longitude", "lon,lat"),
        gzip.compress(CSV.encode(), mtime=0),
        "seats,geometry\n40,POINT (-122.4251 37.7742)\n12.5,POINT (-122.4103 37.7815)\n",
        geojson(40, "12.5"),
        "\ufeff\n" + geojson(40, 12.5),
    ],
    ids=[
        "plain",
        "semicolons",
        "utf-16",
        "swapped",
        "gzipped",
        "wkt",
        "geojson",
        "geojson-with-a-mark",
    ],
)
def test_points_are_read_from_a_file_as_it_comes(tmp_path, content):
    check(written(tmp_path, content))


def test_points_are_read_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("seats", "lon", "lat"), (40, *PLACES[0]), (12.5, *PLACES[1])]:
        book.active.append(row)
    book.save(tmp_path / "bars.xlsx")
    check(tmp_path / "bars.xlsx")


def test_real_polygons_are_read_and_mended(real_data):
    layer = read_layer("districts", real_data / "sf/districts.geojson")
    assert len(layer.geometries) == 10
    assert all(shapely.geometry.shape(one).is_valid for one in layer.geometries)


@pytest.mark.parametrize(
    ("content", "field", "words"),
    [
        (CSV + "Crown,5,,\n", None, "1 row with no place"),
        (CSV + "Crown,5,0,0\n", None, "1 row with placeholder"),
        ("name,address\nAnchor,1 Main St\n", None, "no usable longitude and latitude"),
        ("x,y\n551000,4180000\n551200,4180300\n", None, "in degrees"),
        ("lon,lat\n", None, "no rows"),
        ("", None, "empty"),
        ('{"type": "FeatureCollection", "features": []}', None, "no shapes"),
        (CSV, "tables", "Its fields are: 'name', 'seats'"),
        (CSV, "name", "shape 1 is 'Anchor', not a plain number"),
        (CSV.replace("12.5", '"1,250"'), "seats", "thousands mark"),
        (geojson(40, None), "seats", "shape 2 is None"),
        (geojson(40, "inf"), "seats", "shape 2"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(tmp_path, content, field, words):
    with pytest.raises(InputError, match=words):
        read_layer("bars", written(tmp_path, content), field)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        read_layer("bars", tmp_path / "absent.csv")
