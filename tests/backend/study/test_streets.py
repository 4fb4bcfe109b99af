import json
import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

from crimeclock.errors import InputError
from crimeclock.study.streets import Streets, read_streets
from tests.support.street_town import STREETS

LINE = shapely.LineString([(10, 50), (10.01, 50)])


def geojson(path, *features):
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": fields}
        for shape, fields in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def layer(path, shapes, names, kind, **options):
    to_utm = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    flat = shapely.transform(shapes, lambda xy: np.column_stack(to_utm(*xy.T)))
    values = [np.array(names, object)]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(flat),
        values,
        ["STNAME"],
        geometry_type=kind,
        crs="EPSG:32632",
        **options,
    )


@pytest.mark.parametrize("name", ["streets.geojson", "streets.gpkg", "streets.zip"])
def test_every_format_gives_the_same_streets(tmp_path, name):
    path = tmp_path / name
    if path.suffix == ".geojson":
        path.write_text(json.dumps(STREETS.to_geojson()))
    elif path.suffix == ".gpkg":
        layer(path, [LINE.buffer(0.01)], ["Park"], "Polygon", layer="parks")
        layer(path, STREETS.lines, STREETS.names, "LineString", layer="roads", append=True)
    else:
        layer(tmp_path / "roads.shp", STREETS.lines, STREETS.names, "LineString")
        with zipfile.ZipFile(path, "w") as packed:
            for part in tmp_path.glob("roads.*"):
                packed.write(part, part.name)
    found = Streets.from_geojson(read_streets(path).to_geojson())
    lines = dict(zip(found.names, found.lines, strict=True))
    assert sorted(lines) == sorted(STREETS.names)
    assert (
        shapely.hausdorff_distance([lines[name] for name in STREETS.names], STREETS.lines).max()
        < 1e-5
    )


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"pre_dir": "W", "street_nam": "MADISON", "street_typ": "ST"}, "W Madison St"),
        ({"f_st": "8TH ST", "street": "OAK", "st_type": "ST", "streetname": "OAK ST"}, "Oak St"),
        ({"highway": "primary", "name": "Rue de l'Été", "id": 7}, "Rue de l'Été"),
        ({"FULLNAME": "NE 45TH ST", "MTFCC": "S1400"}, "NE 45th St"),
    ],
)
def test_the_name_is_found_and_put_together(tmp_path, fields, name):
    assert read_streets(geojson(tmp_path / "s.geojson", (LINE, fields))).names == (name,)


def test_stretches_join_and_unnamed_lines_are_kept_to_draw(tmp_path):
    more, path = shapely.LineString([(10.01, 50), (10.03, 50)]), tmp_path / "s.geojson"
    geojson(path, (LINE, {"name": "A St"}), (more, {"name": "A St"}), (LINE, {"name": None}))
    found = read_streets(path)
    assert found.names == ("A St", "") and found.lines[0].equals(LINE | more)


@pytest.mark.parametrize(
    ("feature", "field", "reason"),
    [
        ((LINE.buffer(0.01), {"name": "Park"}), None, "holds no lines"),
        ((LINE, {"id": 3}), None, "holds street names"),
        ((LINE, {"name": "A St"}), "title", "no field 'title'.*name"),
    ],
)
def test_a_file_that_will_not_do_says_why(tmp_path, feature, field, reason):
    with pytest.raises(InputError, match=reason):
        read_streets(geojson(tmp_path / "s.geojson", feature), field)
