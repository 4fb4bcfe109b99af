"""The study region: the one given, or one drawn round the incidents."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.city.projection import Projection
from crimeclock.errors import InputError


def polygonal(geometry: BaseGeometry) -> BaseGeometry:
    """The geometry repaired, without any lines or points."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(geometry)))
    return shapely.union_all(parts[shapely.area(parts) > 0])


def given_region(geojson: dict[str, Any]) -> BaseGeometry:
    try:
        region = polygonal(shape(geojson))
    except (shapely.errors.ShapelyError, AttributeError, KeyError, TypeError, ValueError):
        raise InputError("The region is not a GeoJSON geometry. Give a polygon.") from None
    if region.is_empty:
        raise InputError("The region is empty: it encloses no area. Give a polygon or a box.")
    west, south, east, north = region.bounds
    if max(-west, east) > 180 or max(-south, north) > 90:
        raise InputError("The region is not in degrees. Give it as longitude and latitude.")
    if max(east - west, north - south) > 20:
        raise InputError("The region spans over 20 degrees, too much for one flat map. Narrow it.")
    return region


def derive_region(lon: FloatArray, lat: FloatArray) -> BaseGeometry:
    """Concave hulls of the incidents, with a small margin and without far strays, in degrees."""
    lon, lat = np.array([lon, lat], float).compress(np.isfinite(lon), axis=1)
    projection = Projection.around(float(np.median(lon)), float(np.median(lat)))
    points = projection.to_km(lon, lat)
    low, high = np.quantile(points, [0.005, 0.995], axis=0, method="nearest")
    extent = max(float((high - low).max()), 0.5)
    points = points[((points >= low - extent / 4) & (points <= high + extent / 4)).all(axis=1)]
    step = extent / 100
    corners = np.unique((points / step).round() @ np.array([1, 1j])) * step
    gap = extent * max(1 / 8, 4 / np.sqrt(len(corners)))  # wider than chance leaves among so many
    islands = _islands(corners, gap)
    hull = shapely.GeometryCollection(list(shapely.concave_hull(islands, ratio=0.1)))
    # The margin is wider than snapping and simplifying can move an edge, so no incident is lost.
    margin = hull.buffer(3 * step).buffer(-1.8 * step).simplify(step / 4)
    return projection.shape_to_degrees(margin)


def _islands(places: np.ndarray, gap: float) -> list[BaseGeometry]:
    """Complex places, grouped wherever about `gap` parts them. One hull would bridge the sea."""
    coarse = np.unique((places * 4 / gap).round()) * gap / 4
    reach = shapely.buffer(shapely.points(coarse.real, coarse.imag), gap / 2, quad_segs=2)
    points = np.c_[places.real, places.imag]
    return [
        shapely.multipoints(points[shapely.contains_xy(island, *points.T)])
        for island in shapely.get_parts(shapely.union_all(reach))
    ]
