"""Street lines, cut into stretches at their junctions. Lengths are km on a flat map."""

from typing import NamedTuple

import numpy as np
import shapely

from crimeclock.arrays import BoolArray, FloatArray, IntArray

_MEETS = 0.004  # lines that were drawn to meet often stop a little short
_ONE_JUNCTION = 0.008  # meetings so close together are one
_LEAST_ANGLE = 0.25  # its sine. Lines that touch at less run side by side, unless one ends there.


class Network(NamedTuple):
    lines: np.ndarray  # [L] stretches
    street: IntArray  # [L]
    ends: IntArray  # [L, 2] junctions; -1 at a dead end
    junctions: FloatArray  # [J, 2]


def cut_at_junctions(streets: np.ndarray) -> Network:
    """From a (multi)line for each street. A road drawn under two names keeps the earlier."""
    network = _cut(streets)
    if (single := ~_doubles(network)).all():
        return network
    merged = np.full(len(streets), shapely.MultiLineString())
    shapely.multilinestrings(network.lines[single], indices=network.street[single], out=merged)
    return _cut(shapely.line_merge(merged))


def straight_pieces(lines: np.ndarray) -> tuple[FloatArray, IntArray]:
    """[n, 2, 2] the ends of each, and its line."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = (line[1:] == line[:-1]) & (points[1:] != points[:-1]).any(axis=1)
    return np.stack([points[:-1], points[1:]], axis=1)[joined], line[1:][joined]


def linked(size: int, one: IntArray, other: IntArray) -> IntArray:
    """[size] numbers from 0, alike for things that some chain of the pairs joins."""
    from scipy.sparse import coo_array, csgraph  # opening a fit needs no SciPy

    pairs = coo_array((np.ones(len(one), bool), (one, other)), shape=(size, size))
    return csgraph.connected_components(pairs, directed=False)[1]


def close_pairs(points: FloatArray, reach: float) -> IntArray:
    """[2, n]."""
    from scipy.spatial import KDTree

    return KDTree(points).query_pairs(reach, output_type="ndarray").T


def _cut(streets: np.ndarray) -> Network:
    parts, street = shapely.get_parts(streets, return_index=True)
    if not len(parts):
        return Network(parts, street, np.empty((0, 2), int), np.empty((0, 2)))
    ends, part = straight_pieces(parts)
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    # One ruler runs along all the lines, with a gap between each and the next.
    start = lengths.cumsum() - lengths + part
    first, last = np.diff(part, prepend=-1) != 0, np.diff(part, append=-1) != 0
    piece, share, points = _meetings(ends, part, first, last)
    node = linked(len(points), *close_pairs(points, _ONE_JUNCTION))
    sums = [np.bincount(node, x) for x in (*points.T, np.ones(len(node)))]
    junctions = np.c_[sums[0] / sums[2], sums[1] / sums[2]]

    # Marks on the ruler: each meeting, on both of its lines, and each line's own two ends.
    at = np.r_[start[piece] + share * lengths[piece], start[first], (start + lengths)[last]]
    line = np.r_[part[piece], part[first], part[last]]
    node = np.r_[node, node, np.full(2 * first.sum(), -1)]
    order = np.argsort(at, kind="stable")
    at, line, node = at[order], line[order], node[order]
    gap = np.diff(at)
    is_stretch = (line[1:] == line[:-1]) & (gap > _ONE_JUNCTION)
    is_stretch &= (node[1:] != node[:-1]) | (gap > 4 * _ONE_JUNCTION) | (node[1:] < 0)
    apart = np.r_[True, is_stretch | (line[1:] != line[:-1])]
    node = np.maximum.reduceat(node, np.flatnonzero(apart))[apart.cumsum() - 1]
    kept = np.flatnonzero(is_stretch)
    ruler = np.c_[start, start + lengths].ravel()
    bends = np.c_[np.zeros(len(part), bool), ~last].ravel()
    lines = _between(ruler, ends.reshape(-1, 2), ruler[bends], at[kept], at[kept + 1])
    return Network(lines, street[line[kept]], np.c_[node[kept], node[kept + 1]], junctions)


def _meetings(
    ends: FloatArray, part: IntArray, first: BoolArray, last: BoolArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Where two lines meet: [2 n] the pieces and how far along them, and [n, 2] the points."""
    pieces, steps = shapely.linestrings(ends), ends[:, 1] - ends[:, 0]
    pairs = shapely.STRtree(pieces).query(pieces, "dwithin", distance=_MEETS)
    pairs = pairs[:, part[pairs[0]] < part[pairs[1]]]
    ways = shapely.get_coordinates(shapely.shortest_line(*pieces[pairs])).reshape(-1, 2, 2)
    points, lengths = ways.transpose(1, 0, 2), np.hypot(*steps.T)[pairs]
    along = np.linalg.norm(points - ends[pairs, 0], axis=2)
    at_end = (first[pairs] & (along < _MEETS)) | (last[pairs] & (lengths - along < _MEETS))
    one, other = steps[pairs] / lengths[..., None]
    crossing = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) > _LEAST_ANGLE
    kept = crossing | at_end.any(axis=0)
    return pairs[:, kept].ravel(), (along / lengths)[:, kept].ravel(), ways[kept].mean(axis=1)


def _between(
    ruler: FloatArray, points: FloatArray, bends: FloatArray, start: FloatArray, stop: FloatArray
) -> np.ndarray:
    """The lines from each `start` to its `stop`, on a ruler that passes through `points`."""
    if not len(start):
        return np.empty(0, object)
    owner = np.searchsorted(start, bends, "left") - 1
    inside = (owner >= 0) & (bends < stop[owner])
    each = np.arange(len(start))
    at, owner = np.r_[start, bends[inside], stop], np.r_[each, owner[inside], each]
    order, ruler = np.lexsort((at, owner)), np.maximum.accumulate(ruler)
    found = [np.interp(at[order], ruler, axis) for axis in points.T]
    return shapely.linestrings(*found, indices=owner[order])


def _doubles(network: Network) -> BoolArray:
    """The stretches that lie on an earlier one."""
    lines = network.lines
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    one, other = close_pairs(middles, _MEETS)
    same = shapely.hausdorff_distance(lines[one], lines[other]) < _ONE_JUNCTION
    return np.isin(np.arange(len(lines)), np.maximum(one, other)[same])
