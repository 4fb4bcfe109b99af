"""A user's layer of points or polygons, as one number a cell."""

import numpy as np
import shapely
from shapely.geometry import shape

from crimeclock.arrays import FloatArray
from crimeclock.city.region import polygonal
from crimeclock.errors import InputError
from crimeclock.spec import Layer
from crimeclock.study.grid import Grid

USUAL_RADIUS = 200.0  # metres
_CHUNK = 4096  # points at a time, to bound the memory


def widened(radius: float | None, grid: Grid) -> float:
    """A radius in metres as km, blurred by the cell so that none slips between cell centres."""
    return float(np.hypot((radius or USUAL_RADIUS) / 1000, grid.side / np.sqrt(12)))


def nearness(points: FloatArray, weights: FloatArray, radius: float, grid: Grid) -> FloatArray:
    """[N] sums of weight * exp(-(distance / radius)^2 / 2) over [n, 2] points, all in km."""
    total = np.zeros(grid.shape)
    for start in range(0, len(points), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        east, north = (
            _bell(np.subtract.outer(low + (np.arange(length) + 0.5) * grid.side, along) / radius)
            for low, length, along in zip(
                grid.origin, grid.shape[::-1], points[chunk].T, strict=True
            )
        )
        total += (north * weights[chunk]) @ east.T
    return total[grid.row, grid.column]


def blurred(values: np.ndarray, radius: float, grid: Grid) -> FloatArray:
    """The `nearness` of the cells' own centres, with these [N] weights."""
    raster = np.zeros(grid.shape)
    raster[grid.row, grid.column] = values
    north, east = (
        _bell(np.subtract.outer(steps, steps) * grid.side / radius)
        for steps in map(np.arange, grid.shape)
    )
    return (north @ raster @ east)[grid.row, grid.column]


def _bell(radii: FloatArray) -> FloatArray:
    return np.exp(-np.minimum(radii**2, 200) / 2)  # smaller weights would be subnormal, and slow


def layer_covariate(layer: Layer, grid: Grid) -> FloatArray:
    shapes = _shapes(layer)
    kinds = set(shapely.get_dimensions(shapes))
    if kinds not in ({0}, {2}):
        raise InputError(
            f"The layer {layer.name!r} must hold only points or only polygons. Split it, and "
            "turn any lines into polygons with a buffer."
        )
    return (_from_points if kinds == {0} else _from_polygons)(layer, shapes, grid)


def _shapes(layer: Layer) -> np.ndarray:
    try:
        shapes = np.array([shape(geometry) for geometry in layer.geometries])
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"The layer {layer.name!r} has a shape that is not a GeoJSON geometry. Mend or drop it."
        ) from None
    if not (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise InputError(
            f"The layer {layer.name!r} is not in degrees. Give it as longitude and latitude."
        )
    return shapes


def _from_points(layer: Layer, shapes: np.ndarray, grid: Grid) -> FloatArray:
    """log(1 + points nearby). Values are weights, taken relative to their mean."""
    weights = np.array(layer.values or np.ones(len(shapes)), float)
    if (weights < 0).any() or not weights.any():
        raise InputError(
            f"The values of the points in {layer.name!r} are weights, so none may be negative "
            "and some must be above 0. Use other values, or none."
        )
    lonlat, which = shapely.get_coordinates(shapes, return_index=True)
    points = grid.projection.to_km(*lonlat.T)
    radius = widened(layer.radius, grid)
    return np.log1p(nearness(points, (weights / weights.mean())[which], radius, grid))


def _from_polygons(layer: Layer, shapes: np.ndarray, grid: Grid) -> FloatArray:
    """Each cell's mean value, in standard deviations; or with no values, the share covered."""
    west, south, east, north = grid.outline().bounds
    # Far shapes may have no place on the study's map, so they are cut off first.
    box = shapely.box(west - 0.1, south - 0.1, east + 0.1, north + 0.1)
    near = [polygonal(polygonal(one).intersection(box)) for one in shapes]
    flat = np.array([polygonal(grid.projection.shape_to_km(one)) for one in near])
    if layer.values is None:
        flat = shapely.get_parts(shapely.union_all(flat))
    which, cell = shapely.STRtree(grid.clipped).query(flat, predicate="intersects")
    overlap = shapely.area(shapely.intersection(flat[which], grid.clipped[cell]))
    covered = np.bincount(cell, overlap, grid.size)
    if layer.values is None:
        return covered / grid.area
    known, scores = covered > 1e-6 * grid.area, np.zeros(grid.size)
    sums = np.bincount(cell, overlap * np.array(layer.values)[which], grid.size)[known]
    means = sums / covered[known]
    if known.any() and means.std() > 1e-9 * np.abs(means).max():
        scores[known] = (means - means.mean()) / means.std()  # a cell with no value is average
    return scores
