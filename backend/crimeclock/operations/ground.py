"""An operation's area, and the ring round it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.areas import Area, Shape, rows_inside, together
from crimeclock.city.projection import Projection
from crimeclock.city.region import given_region, polygonal
from crimeclock.city.shapes import read_features, read_region
from crimeclock.errors import InputError

REACH = 75  # metres round a point or a line, which is about half a block
WIDEST_RING = 5000

Ground: TypeAlias = Area | BaseGeometry | dict[str, Any]


@dataclass(frozen=True)
class Ring:
    """What lies within so many metres of an area, and not in it."""

    area: Area
    metres: float

    def __post_init__(self) -> None:
        if not 1 <= self.metres <= WIDEST_RING:
            raise InputError(
                f"The ring must be from 1 to {WIDEST_RING:,} metres wide, or 0 for none."
            )

    @property
    def name(self) -> str:
        return f"The ring round {self.area.name or 'the area'}"

    @cached_property
    def outer(self) -> BaseGeometry:
        return widened(self.area.geometry, self.metres)

    @property
    def geometry(self) -> BaseGeometry:
        return polygonal(self.outer - self.area.geometry)

    def holds(self, table: pd.DataFrame) -> BoolArray:
        held = rows_inside(self.outer, table)
        held[held] = ~self.area.holds(table[held])
        return held


def area_of(given: Ground | Iterable[Ground], name: str = "") -> Area:
    """Shapes in degrees as one area. A point or a line stands for the ground within `REACH`."""
    if isinstance(given, Area):
        return given
    if isinstance(given, str):
        raise InputError("The area must be a shape in degrees, not text. Read its file first.")
    if not isinstance(given, BaseGeometry | dict):
        if not (areas := [area_of(each) for each in given]):
            raise InputError("The area is empty. Give at least one shape.")
        if not all(isinstance(each, Shape) for each in areas):
            return together(areas)
        given = shapely.union_all([each.geometry for each in areas])
    if isinstance(given, BaseGeometry):
        given = shapely.geometry.mapping(_with_width(given))
    return Shape(given_region(given), name)


def read_area(source: str | Path, encoding: str | None = None) -> Area:
    """All the shapes of a GIS file as one area, or the box "W,S,E,N"."""
    path = Path(source)
    if isinstance(source, str) and "," in source and not path.exists():
        return area_of(read_region(source))
    if not (shapes := [shape for shape, _ in read_features(path, encoding)]):
        raise InputError(f"{path.name} holds no shapes. Give a file of polygons, points or lines.")
    return area_of(shapely.GeometryCollection(shapes), path.stem)


def flat_map(geometry: BaseGeometry) -> Projection:
    return Projection.around(*geometry.envelope.centroid.coords[0])


def widened(geometry: BaseGeometry, metres: float) -> BaseGeometry:
    flat = flat_map(geometry)
    return polygonal(flat.shape_to_degrees(flat.shape_to_km(geometry).buffer(metres / 1000)))


def parts_of(shape_km: BaseGeometry, km: FloatArray) -> tuple[IntArray, FloatArray]:
    """The nearest separate part of a shape for each point [n, 2], and each part's km2.

    A point with no place goes to the largest.
    """
    parts, placed = shapely.get_parts(shape_km), np.isfinite(km[:, 0])
    nearest = np.full(len(km), shapely.area(parts).argmax())
    if len(parts) > 1:
        which, spots = pd.factorize(km[placed] @ [1, 1j])
        points = shapely.points(spots.real, spots.imag)
        nearest[placed] = shapely.STRtree(parts).nearest(points)[which]
    return nearest, shapely.area(parts)


def _with_width(geometry: BaseGeometry) -> BaseGeometry:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    thin = shapely.get_dimensions(parts) < 2
    on_the_globe = (np.abs(geometry.bounds) <= (180, 90, 180, 90)).all()
    wide = [widened(shapely.union_all(parts[thin]), REACH)] if thin.any() and on_the_globe else []
    return shapely.union_all([*wide, *map(polygonal, parts[~thin])]) if on_the_globe else geometry
