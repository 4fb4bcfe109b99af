"""Blocks and corners from street lines."""

import re

import numpy as np
import shapely

from crimeclock.arrays import IntArray
from crimeclock.city.blocks import BLOCK, CORNER, Blocks, Site
from crimeclock.city.network import Network, close_pairs, cut_at_junctions, linked
from crimeclock.city.projection import Projection
from crimeclock.city.streets import Streets
from crimeclock.incidents.addresses.names import crossing

_ONE_CORNER_KM = 0.02  # junctions so close are one corner, whatever their streets
_ROAD_WIDTH_KM = 0.07  # within which places of one name are the two sides of a divided road
_LANE_REACH_KM = 0.1  # within which an unnamed lane belongs to the nearest block
_ROUTE = re.compile(r"\d+\b|\bramp\b", re.IGNORECASE)  # "State Hwy 30" gives way to "Gravois Ave"
_UNNAMED = "Unnamed road"


def street_blocks(streets: Streets, projection: Projection) -> Blocks:
    """A corner is where named streets meet, and a block runs from one corner to the next."""
    order = sorted(range(len(streets.names)), key=lambda at: _rank(streets.names[at]))
    names = [streets.names[at] for at in order]
    network = cut_at_junctions(projection.shape_to_km(streets.lines[order]))
    street = np.where(np.array(names, object)[network.street] == "", -1, network.street)
    corner, crossings = _corners(network, street)
    middles = shapely.line_interpolate_point(network.lines, 0.5, normalized=True)
    block, spans = _blocks(network, street, corner, crossings, middles)

    # A junction that is no corner is a part of the block that runs through it.
    at, side = np.nonzero(network.ends >= 0)
    last = np.argsort(street[at] >= 0, kind="stable")
    through = np.full(len(corner), -1)
    through[network.ends[at, side][last]] = block[at][last]
    owner = np.r_[block, np.where(corner >= 0, corner, through)]

    titles = [_corner_name(*(names[at] for at in each)) for each in crossings]
    titles += [_block_name(*(names[at] for at in each)) for each in spans]
    on = [(number, at) for number, each in enumerate(crossings) for at in each]
    on += [(number, each[0]) for number, each in enumerate(spans, len(crossings)) if each]
    shapes = np.r_[network.lines, shapely.points(network.junctions)]
    lines = len(network.lines)
    # A block is marked on its longest named stretch, and a corner on a junction.
    merit = np.r_[shapely.length(network.lines) + 1000 * (street >= 0), 2000 * (corner >= 0)]
    best = np.argsort(merit, kind="stable")
    marks = np.zeros((len(titles) + 1, 2))
    marks[owner[best]] = np.r_[shapely.get_coordinates(middles), network.junctions][best]
    return Blocks(
        crs=projection.crs,
        names=tuple(titles),
        recorded_as=("",) * len(titles),
        kind=np.repeat([CORNER, BLOCK], [len(crossings), len(spans)]),
        lonlat=projection.to_degrees(marks[:-1]).round(6),
        suspect=np.zeros(len(titles), bool),
        streets=tuple(names),
        on=np.array(on, int).reshape(-1, 2),
        form=np.repeat([Site.STRETCH, Site.JUNCTION], [lines, len(corner)]),
        block=owner,
        street=np.r_[street, np.full(len(corner), -1)],
        ends=np.r_[
            np.where(network.ends < 0, -1, network.ends + lines), np.full((len(corner), 2), -1)
        ],
        sizes=shapely.get_num_coordinates(shapes),
        points=projection.to_degrees(shapely.get_coordinates(shapes)).round(6),
    ).only(owner >= 0)


def _rank(name: str) -> tuple[bool, bool]:
    return not name, bool(_ROUTE.search(name))


def _corners(network: Network, street: IntArray) -> tuple[IntArray, list[tuple[int, ...]]]:
    """[J] each junction's corner or -1, and each corner's streets."""
    meeting: list[set[int]] = [set() for _ in network.junctions]
    for junction, at in zip(network.ends.ravel().tolist(), street.repeat(2).tolist(), strict=True):
        if junction >= 0 and at >= 0:
            meeting[junction].add(at)
    found = np.flatnonzero([len(each) > 1 for each in meeting])
    points = network.junctions[found]
    one, other = close_pairs(points, _ROAD_WIDTH_KM)
    same = np.array(
        [meeting[a] == meeting[b] for a, b in zip(found[one], found[other], strict=True)], bool
    )
    same |= np.hypot(*(points[one] - points[other]).T) < _ONE_CORNER_KM
    corner = np.full(len(meeting), -1)
    corner[found] = linked(len(found), one[same], other[same])
    crossings: list[set[int]] = [set() for _ in range(corner.max(initial=-1) + 1)]
    for junction in found.tolist():
        crossings[corner[junction]] |= meeting[junction]
    return corner, [tuple(sorted(each)) for each in crossings]


def _blocks(
    network: Network,
    street: IntArray,
    corner: IntArray,
    crossings: list[tuple[int, ...]],
    middles: np.ndarray,
) -> tuple[IntArray, list[tuple[int, ...]]]:
    """[L] each stretch's block, numbered on from the corners; and each block's street and the
    cross streets at its ends. What lies between the junctions of one corner is that corner's."""
    size, ends = len(street), network.ends
    bounds = np.r_[corner, -1][ends]
    at, side = np.nonzero((ends >= 0) & (bounds < 0) & (street >= 0)[:, None])
    run = linked(size + len(corner), at, size + ends[at, side])[:size]
    spans = _spans(run, street, bounds, crossings)

    one, other = close_pairs(shapely.get_coordinates(middles), _ROAD_WIDTH_KM)
    keys = {span: number for number, span in enumerate(spans.values())}
    key = np.array([keys[spans[each]] for each in run.tolist()], int)
    twins = (key[one] == key[other]) & (street[one] >= 0)
    inside = (bounds[:, 0] == bounds[:, 1]) & (bounds[:, 0] >= 0)
    inside &= shapely.length(network.lines) < _ROAD_WIDTH_KM
    merged = linked(run.max(initial=0) + 1, run[one[twins]], run[other[twins]])[run]

    lanes, named = np.flatnonzero(street < 0), np.flatnonzero((street >= 0) & ~inside)
    tree = shapely.STRtree(network.lines[named])
    lane, nearest = tree.query_nearest(middles[lanes], _LANE_REACH_KM, all_matches=False)
    merged[lanes[lane]], run[lanes[lane]] = merged[named[nearest]], run[named[nearest]]

    _, first, number = np.unique(merged[~inside], return_index=True, return_inverse=True)
    block = bounds[:, 0].copy()
    block[~inside] = number + len(crossings)
    return block, [spans[each] for each in run[~inside][first].tolist()]


def _spans(
    run: IntArray, street: IntArray, bounds: IntArray, crossings: list[tuple[int, ...]]
) -> dict[int, tuple[int, ...]]:
    """For each run of stretches, its street and up to two cross streets. Empty if unnamed."""
    found: dict[int, tuple[int, set[int]]] = {}
    for number, own, corners in zip(run.tolist(), street.tolist(), bounds.tolist(), strict=True):
        crosses = found.setdefault(number, (own, set()))[1]
        for at in corners:
            if at >= 0:
                crosses.add(next(each for each in crossings[at] if each != own))
    return {
        number: (own, *sorted(crosses)[:2]) if own >= 0 else ()
        for number, (own, crosses) in found.items()
    }


def stem(street: str) -> str:
    """Without its last word, which may be "Ave" in one place and "Av" or "Blvd" in another."""
    return street.rsplit(" ", 1)[0].casefold()


def _corner_name(street: str, *others: str) -> str:
    return crossing(street, min(others, key=lambda other: stem(other) == stem(street)))


def _block_name(street: str = _UNNAMED, *crosses: str) -> str:
    if len(crosses) == 2:
        return f"{street} between {crossing(*crosses).replace(' & ', ' and ')}"
    return f"{street} off {crosses[0]}" if crosses else street
