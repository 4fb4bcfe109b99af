"""The simulated city's streets: a grid with invented names, so that none is taken for real."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.simulation.geography import OUTLINE, PARKS
from crimeclock.study.grid import flatten

_SPACING = 0.3  # km
_CORNER = 0.08  # km from both streets within which an incident is at their crossing
_PARK_EDGE = 0.75  # of a park's reach

# fmt: off
_STREETS = tuple(f"{name} St" for name in (  # they run east to west, and are listed from the south
    "Acorn", "Barley", "Bramble", "Burdock", "Catkin", "Chicory", "Clover", "Comfrey", "Damson",
    "Elder", "Fennel", "Foxglove", "Gorse", "Harebell", "Hazel", "Heather", "Hyssop", "Juniper",
    "Larch", "Lovage", "Madder", "Mallow", "Medlar", "Nettle", "Osier", "Pippin", "Quince",
    "Rowan", "Saffron", "Sorrel", "Tansy", "Teasel", "Thistle", "Vetch", "Woad", "Yarrow",
    "Lantern", "Wharf",
))
_AVENUES = tuple(f"{name} Ave" for name in (  # north to south, listed from the west
    "Auk", "Avocet", "Bittern", "Brant", "Bunting", "Condor", "Curlew", "Dipper", "Dunlin",
    "Egret", "Eider", "Finch", "Fulmar", "Gannet", "Godwit", "Grebe", "Heron", "Ibis", "Jackdaw",
    "Kestrel", "Kite", "Lapwing", "Linnet", "Loon", "Magpie", "Merlin", "Nuthatch", "Oriole",
    "Osprey", "Petrel", "Pipit", "Plover", "Puffin", "Raven", "Redstart", "Siskin", "Skua",
    "Snipe", "Starling", "Swift", "Teal", "Tern", "Thrush", "Vireo", "Wagtail", "Wren",
))
# fmt: on


@cache
def _plan() -> tuple[FloatArray, FloatArray]:
    """The km east of each avenue, and the km north of each street."""
    low, high = np.reshape(flatten(OUTLINE)[1].bounds, (2, 2))
    east, north = (
        middle + (np.arange(len(names)) - (len(names) - 1) / 2) * _SPACING
        for middle, names in zip((low + high) / 2, (_AVENUES, _STREETS), strict=True)
    )
    return east, north


def addresses(points: FloatArray) -> np.ndarray:
    """The nearest crossing or hundred block to each of [n, 2] km on the city's projection."""
    lines = _plan()
    steps = (points - [lines[0][0], lines[1][0]]) / _SPACING
    nearest = steps.round().clip(0, [len(_AVENUES) - 1, len(_STREETS) - 1]).astype(int)
    away = np.abs(steps - nearest) * _SPACING
    on_avenue = away[:, 0] < away[:, 1]
    block = np.where(on_avenue, steps[:, 1], steps[:, 0]).clip(0).astype(int) + 1
    block[away.max(axis=1) < _CORNER] = 0
    places, which = np.unique(np.c_[nearest, on_avenue, block], axis=0, return_inverse=True)
    return np.array([_address(*place) for place in places], object)[which]


def _address(avenue: int, street: int, on_avenue: int, block: int) -> str:
    if not block:
        return f"{_STREETS[street]} & {_AVENUES[avenue]}"
    return f"{block}00 block of {_AVENUES[avenue] if on_avenue else _STREETS[street]}"


def street_lines() -> dict[str, BaseGeometry]:
    """Each street by name, in degrees. They stop at the shore and at the parks."""
    projection, land = flatten(OUTLINE)
    for path, reach, _ in PARKS:
        spine = shapely.linestrings(projection.to_km(*np.array([path[0], *path]).T))
        land -= spine.buffer(_PARK_EDGE * reach)
    (west, south, east, north), (xs, ys) = land.bounds, _plan()
    ends = [[(x, south), (x, north)] for x in xs] + [[(west, y), (east, y)] for y in ys]
    lines = shapely.intersection(shapely.linestrings(ends), land)
    named = zip(_AVENUES + _STREETS, projection.shape_to_degrees(lines), strict=True)
    return {name: line for name, line in named if line.length}
