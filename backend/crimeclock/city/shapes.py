"""Regions, districts and other shapes from the user's GIS files, in degrees."""

import os
import re
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.region import polygonal
from crimeclock.errors import InputError
from crimeclock.incidents.shapes import Feature, read_shapes

_ONLY_NUMBERS = re.compile(r"[-+\d.eE\s]*(,[-+\d.eE\s]*)+")


def read_features(path: str | os.PathLike[str], encoding: str | None = None) -> list[Feature]:
    """Each shape in longitude and latitude, repaired where invalid, with its properties."""
    return [
        (shape if shape.is_valid or shapely.get_dimensions(shape) < 2 else polygonal(shape), about)
        for shape, about in read_shapes(Path(path), encoding=encoding)
    ]


def read_region(source: str | os.PathLike[str]) -> BaseGeometry:
    """One valid (multi)polygon in degrees: all of a file's polygons, or the box "W,S,E,N"."""
    if isinstance(source, str) and _ONLY_NUMBERS.fullmatch(source):
        return _box(source)
    shapes = [polygonal(shape) for shape, _ in read_features(source)]
    region = shapely.union_all(shapes)
    if region.is_empty:
        raise InputError(
            f"The region in {Path(source).name} is empty: the file has no polygon that encloses "
            "an area. Give a file of polygons, or a box as W,S,E,N."
        )
    return region


def _box(text: str) -> BaseGeometry:
    example = "Give west,south,east,north in degrees, such as -122.52,37.70,-122.35,37.82."
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise InputError(f"The region {text!r} is not four numbers. {example}") from None
    if max(abs(west), abs(east)) > 180 or max(abs(south), abs(north)) > 90:
        raise InputError(f"The region {text!r} is off the globe, or has latitude first. {example}")
    if west >= east or south >= north:
        raise InputError(
            f"The region {text!r} is empty: west must be below east, and south below north. "
            + example
        )
    return shapely.box(west, south, east, north)
