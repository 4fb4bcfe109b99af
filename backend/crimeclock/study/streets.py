"""Names for a grid's cells, from street lines."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.network import straight_pieces
from crimeclock.city.streets import Streets, read_streets
from crimeclock.incidents.addresses.names import crossing
from crimeclock.study.grid import Grid

__all__ = ["Streets", "read_streets", "street_claims"]

Claim = tuple[int, str, FloatArray]  # a cell, a name for it, and where that is in km

_MEETS_KM = 0.005

_known: WeakKeyDictionary[Streets, WeakKeyDictionary[Grid, list[Claim]]] = WeakKeyDictionary()


def street_claims(streets: Streets, grid: Grid) -> list[Claim]:
    """Every corner and then every street of each cell, those nearest its centre first."""
    known = _known.setdefault(streets, WeakKeyDictionary())
    if grid not in known:
        names = np.array(streets.names, object)
        parts, street = shapely.get_parts(streets.lines[names != ""], return_index=True)
        ends, part = straight_pieces(grid.projection.shape_to_km(parts))
        pieces, names = shapely.linestrings(ends), names[names != ""][street[part]]
        known[grid] = _corners(grid, pieces, names) + _streets(grid, pieces, names)
    return known[grid]


def _corners(grid: Grid, pieces: np.ndarray, names: np.ndarray) -> list[Claim]:
    pairs = shapely.STRtree(pieces).query(pieces, "dwithin", distance=_MEETS_KM)
    one, other = pairs[:, names[pairs[0]] < names[pairs[1]]]
    km = shapely.get_coordinates(shapely.shortest_line(pieces[one], pieces[other]))[::2]
    corners = list(map(crossing, names[one], names[other]))
    return _nearest_first(grid, grid.locate_km(km), corners, km)


def _streets(grid: Grid, pieces: np.ndarray, names: np.ndarray) -> list[Claim]:
    cells, through = shapely.STRtree(pieces).query(grid.clipped, "intersects")
    ways = shapely.shortest_line(pieces[through], shapely.points(grid.centres[cells]))
    return _nearest_first(grid, cells, list(names[through]), shapely.get_coordinates(ways)[::2])


def _nearest_first(grid: Grid, cells: IntArray, names: list[str], km: FloatArray) -> list[Claim]:
    order = np.argsort(np.hypot(*(km - grid.centres[cells]).T), kind="stable")
    return [(int(cells[at]), names[at], km[at]) for at in order if cells[at] >= 0]
