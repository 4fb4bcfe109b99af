"""The user's own covariate layers, from a GIS file or a spreadsheet of points."""

import math
import os
import re
from pathlib import Path

from shapely.geometry import mapping

from crimeclock.city.shapes import read_features
from crimeclock.errors import InputError
from crimeclock.incidents.reporting.questions import listing
from crimeclock.incidents.shapes import Feature
from crimeclock.spec import Layer
from crimeclock.study.point_tables import is_table, read_point_table

# "1,234" could have a decimal or a thousands mark, so it is not taken for a number.
_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d{4,},\d+|\d+,(\d{1,2}|\d{4,}))")


def read_layer(name: str, path: str | os.PathLike[str], field: str | None = None) -> Layer:
    """Points or polygons, each with the number in its `field` if one is named."""
    features = _features(Path(path))
    geometries = tuple(mapping(shape) for shape, _ in features)
    if field is None:
        return Layer(name=name, geometries=geometries, radius=None)
    if field not in (fields := _fields(features)):
        known = listing(fields) or "none"
        raise InputError(f"The layer {name!r} has no field {field!r}. Its fields are: {known}.")
    values = [_number(about.get(field)) for _, about in features]
    for position, (value, (_, about)) in enumerate(zip(values, features, strict=True), 1):
        if math.isnan(value):
            raise InputError(
                f"In the layer {name!r}, the {field!r} of shape {position} is "
                f"{repr(about.get(field))[:60]}, not a plain number. Give every shape a number "
                "with no thousands mark, or choose another field."
            )
    return Layer(name=name, geometries=geometries, values=tuple(values), radius=None)


def layer_fields(path: str | os.PathLike[str]) -> list[str]:
    """The fields in which every shape has a number."""
    features = _features(Path(path))
    return [
        field
        for field in _fields(features)
        if not any(math.isnan(_number(about.get(field))) for _, about in features)
    ]


def _features(path: Path) -> list[Feature]:
    found = read_point_table(path) if is_table(path) else read_features(path)
    features = [(shape, about) for shape, about in found if not shape.is_empty]
    if not features:
        raise InputError(f"{path.name} has no shapes. Give a file of points or polygons.")
    return features


def _fields(features: list[Feature]) -> list[str]:
    return list(dict.fromkeys(key for _, about in features for key in about))


def _number(value: object) -> float:
    """NaN for anything but a finite number."""
    text = str(value).strip()
    try:
        number = float(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan
