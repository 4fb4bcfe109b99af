"""Square cells, clipped to the region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.projection import Projection
from crimeclock.city.region import polygonal
from crimeclock.units import Units, units_at

USUAL_CELLS = 236
_CLIPPED_TOGETHER, _MARGIN_KM = 16, 0.01


@dataclass(frozen=True, eq=False)
class Grid:
    """The N cells that meet the region, row by row from the south-west. Lengths are km."""

    crs: str  # in metres
    region: BaseGeometry  # projected
    origin: tuple[float, float]  # the south-west corner
    side: float
    column: IntArray  # [N], eastwards
    row: IntArray  # [N], northwards
    area: FloatArray  # [N], km2 inside the region

    @property
    def size(self) -> int:
        return len(self.area)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return int(self.row.max()) + 1, int(self.column.max()) + 1

    @property
    def projection(self) -> Projection:
        return Projection(self.crs)

    @property
    def units(self) -> Units:
        return units_at(*self.lonlat[self.size // 2])

    @property
    def diameter(self) -> float:
        return 2 * float(shapely.minimum_bounding_radius(self.region))

    @cached_property
    def centres(self) -> FloatArray:
        """[N, 2] centres of the whole squares."""
        return np.asarray(self.origin) + (np.c_[self.column, self.row] + 0.5) * self.side

    @cached_property
    def lonlat(self) -> FloatArray:
        return self.projection.to_degrees(self.centres)

    @cached_property
    def index(self) -> IntArray:
        """[rows, columns] cell numbers, -1 where there is no cell."""
        index = np.full(self.shape, -1)
        index[self.row, self.column] = np.arange(self.size)
        return index

    @cached_property
    def clipped(self) -> np.ndarray:
        """[N] projected shapes."""
        shapes = _clip(_squares(self.centres, self.side), self.region)
        for cell in np.flatnonzero(shapely.get_type_id(shapes) == 7):  # with stray lines
            shapes[cell] = polygonal(shapes[cell])
        return shapes

    def polygons(self) -> list[BaseGeometry]:
        """The clipped cells, in degrees."""
        return list(self.projection.shape_to_degrees(self.clipped))

    def outline(self) -> BaseGeometry:
        """The region, in degrees."""
        return self.projection.shape_to_degrees(self.region)

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> IntArray:
        """The cell of each point, or -1 outside the region."""
        return self.locate_km(self.projection.to_km(np.atleast_1d(lon), np.atleast_1d(lat)))

    def locate_km(self, points: FloatArray) -> IntArray:
        """The same for [n, 2] projected points."""
        inside = shapely.intersects_xy(_prepared(self.region), points[:, 0], points[:, 1])
        steps = ((points[inside] - self.origin) // self.side).astype(int)
        column, row = steps.clip(0, np.array(self.shape[::-1]) - 1).T
        cells = np.full(len(points), -1)
        cells[inside] = self.index[row, column]
        return cells

    def cover(self, geometry: BaseGeometry) -> FloatArray:
        """[N] share of each cell's area that lies in a geometry given in degrees."""
        return self.shares_of(self.parts_in(geometry))

    def parts_in(self, geometry: BaseGeometry) -> np.ndarray:
        """[N] projected shapes: what a geometry given in degrees holds of each cell."""
        flat = polygonal(self.projection.shape_to_km(polygonal(geometry)))
        low, high = np.reshape(flat.bounds, (2, 2))
        near = ((self.centres > low - self.side) & (self.centres < high + self.side)).all(axis=1)
        parts = np.full(self.size, shapely.Polygon())
        parts[near] = _clip(self.clipped[near], flat)
        return parts

    def shares_of(self, parts: np.ndarray) -> FloatArray:
        """[N] share of each cell's area in its part."""
        return np.minimum(shapely.area(parts) / self.area, 1)


def _squares(centres: FloatArray, side: float) -> np.ndarray:
    return shapely.box(*(centres - side / 2).T, *(centres + side / 2).T)


def _prepared(region: BaseGeometry) -> BaseGeometry:
    # A prepared shape is not thread-safe, and the server's threads share grids: use a copy.
    copy = shapely.from_wkb(region.wkb)
    shapely.prepare(copy)
    return copy


def _clip(shapes: np.ndarray, region: BaseGeometry) -> np.ndarray:
    region = _prepared(region)
    meets = shapely.intersects(region, shapes)
    clipped = np.where(meets, shapes, shapely.Polygon())
    on_edge = np.flatnonzero(meets & ~shapely.contains_properly(region, shapes))
    # An intersection reads the whole outline, so neighbouring rows share a cut-out of it.
    for some in np.array_split(on_edge, len(on_edge) // _CLIPPED_TOGETHER + 1):
        around = shapely.multipolygons(shapely.envelope(shapes[some])).envelope.buffer(_MARGIN_KM)
        clipped[some] = shapely.intersection(shapes[some], polygonal(region.intersection(around)))
    return clipped


def flatten(region: BaseGeometry) -> tuple[Projection, BaseGeometry]:
    """A projection for a region in degrees, and the region on it."""
    west, south, east, north = region.bounds
    projection = Projection.around((west + east) / 2, (south + north) / 2)
    return projection, polygonal(projection.shape_to_km(shapely.segmentize(region, 0.05)))


def side_for(region: BaseGeometry, cells: int) -> float:
    """The side, in km, that covers a projected region with about so many cells.

    Solves cells = area / side^2 + (2 / pi) edge / side, the mean count of cells that meet it.
    """
    edge = region.simplify(np.sqrt(region.area / cells) / 2).length * 2 / np.pi
    side = (edge + np.sqrt(edge**2 + 4 * cells * region.area)) / (2 * cells)
    return float(f"{side:.2g}")


def lay_grid(projection: Projection, region: BaseGeometry, side: float) -> Grid:
    """Cells of `side` km, centred on a projected region."""
    low, high = np.reshape(region.bounds, (2, 2))
    counts = np.maximum(np.ceil((high - low) / side - 0.01), 1).astype(int)
    # A box meant to hold 8 x 8 cells does, stretched by a hair, rather than gain a row of slivers.
    side = max(side, float(((high - low) / counts).max()))
    origin = (low + high - counts * side) / 2
    row, column = np.divmod(np.arange(counts.prod()), counts[0])
    area = shapely.area(_clip(_squares(origin + (np.c_[column, row] + 0.5) * side, side), region))
    kept = area > 1e-9 * side**2
    corner = (float(origin[0]), float(origin[1]))
    return Grid(projection.crs, region, corner, side, column[kept], row[kept], area[kept])


def build_grid(region: BaseGeometry, cell_size: float | None = None) -> Grid:
    """A grid of `cell_size` metres on a region in degrees; by default, of about 236 cells."""
    projection, flat = flatten(region)
    return lay_grid(
        projection, flat, cell_size / 1000 if cell_size else side_for(flat, USUAL_CELLS)
    )
