"""The user's own covariate layers, from a file."""

import math
from pathlib import Path

import shapely
from shapely.geometry import mapping

from crimeclock.errors import InputError
from crimeclock.spec import Layer
from crimeclock.study.shapes import read_features


def read_layer(name: str, path: Path, field: str | None = None) -> Layer:
    """Points or polygons, each with the number in its `field` if one is named."""
    features = [(shape, about) for shape, about in read_features(path) if not shape.is_empty]
    if not features:
        raise InputError(f"The layer {name!r} has no shapes. Give a file of points or polygons.")
    geometries = tuple(mapping(shapely.force_2d(shape)) for shape, _ in features)
    if field is None:
        return Layer(name=name, geometries=geometries)
    fields = list(dict.fromkeys(key for _, about in features for key in about))
    if field not in fields:
        known = ", ".join(map(repr, fields)) or "none"
        raise InputError(f"The layer {name!r} has no field {field!r}. Its fields are: {known}.")
    values = tuple(_number(name, field, about.get(field)) for _, about in features)
    return Layer(name=name, geometries=geometries, values=values)


def _number(name: str, field: str, value: object) -> float:
    try:
        if math.isfinite(number := float(str(value))):
            return number
    except ValueError:
        pass
    raise InputError(
        f"In the layer {name!r}, a shape's {field!r} is {value!r}, not a number. "
        "Give every shape a number, or choose another field."
    )
