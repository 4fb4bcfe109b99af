"""A name for every cell, which a person could drive to. No two cells share one."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from crimeclock.arrays import FloatArray
from crimeclock.city.blocks import CORNER, Site
from crimeclock.city.districts import District
from crimeclock.city.places import NamedPlace
from crimeclock.study.bearings import bearing, legs
from crimeclock.study.gazetteer import patch_centres
from crimeclock.study.shares import cell_districts
from crimeclock.study.streets import Claim, Streets, street_claims
from crimeclock.study.study import Study
from crimeclock.units import Units

_NAMED_REACH_KM = 0.6  # beyond which a corner or a block is no help in finding a cell
_LANDMARK_REACH_KM = 1.5
_MOST_KEPT = 4  # lists of names for one study

_known: WeakKeyDictionary[Study, dict[Hashable, list[str]]] = WeakKeyDictionary()


class _Anchor(NamedTuple):
    name: str
    km: FloatArray


def cell_names(
    study: Study, districts: Sequence[District] = (), streets: Streets | None = None
) -> list[str]:
    """[N] "Around" each cell's place, so that no square is taken for a block."""
    return [f"Around {_in_a_sentence(name)}" for name in cell_places(study, districts, streets)]


def _in_a_sentence(name: str) -> str:
    return f"the {name}" if re.match(r"\d+ block of ", name) else name.removeprefix("At ")


def cell_places(
    study: Study, districts: Sequence[District] = (), streets: Streets | None = None
) -> list[str]:
    """[N] a corner or a street in each cell, else its commonest recorded place, else a bearing.

    The bearing is from a named place close by, else from a landmark or the district's centre.
    """
    known, key = _known.setdefault(study, {}), (tuple(districts), streets)
    if (names := known.get(key)) is None:
        if len(known) > _MOST_KEPT:
            known.clear()
        names = known[key] = _name_cells(study, districts, streets)
    return list(names)


def _name_cells(study: Study, districts: Sequence[District], streets: Streets | None) -> list[str]:
    named = _anchors(study, streets)
    names = {cell: anchor.name for cell, anchor in named.items()}
    if rest := [cell for cell in range(study.grid.size) if cell not in named]:
        taken, units = set(names.values()), study.grid.units
        origins = _origins(study, rest, list(named.values()), districts)
        offsets = study.grid.centres[rest] - [origin.km for _, origin in origins]
        for at in np.argsort(np.hypot(*offsets.T), kind="stable"):
            district, origin = origins[at]
            wordings = _wordings(district, offsets[at], origin.name, units)
            names[rest[at]] = next(name for name in wordings if name not in taken)
            taken.add(names[rest[at]])
    return [names[cell] for cell in range(study.grid.size)]


def distinct_names(
    study: Study,
    cells: Iterable[int],
    districts: Sequence[District] = (),
    streets: Streets | None = None,
) -> list[str]:
    """The places of some cells, as `cell_places` gives them."""
    names = cell_places(study, districts, streets)
    return [names[cell] for cell in cells]


def main_places(study: Study, most: int = 200) -> list[NamedPlace]:
    """The places that name cells, the commonest first."""
    anchors = list(_anchors(study, None).values())[:most]
    points = np.reshape([each.km for each in anchors], (-1, 2))
    degrees = study.grid.projection.to_degrees(points).round(5).tolist()
    return [NamedPlace(each.name, *at) for each, at in zip(anchors, degrees, strict=True)]


def named_points(study: Study, streets: Streets | None = None) -> dict[int, FloatArray]:
    """For each cell that a place or a street names, where in the cell that lies, in km."""
    return {cell: anchor.km for cell, anchor in _anchors(study, streets).items()}


def district_label(name: str) -> str:
    """A bare number or code says what it is a number of."""
    return f"District {name}" if name and sum(map(str.isalpha, name)) < 3 else name


def _anchors(study: Study, streets: Streets | None) -> dict[int, _Anchor]:
    """A name goes to the cell with the best claim to it. The others take their next."""
    grid, places = study.grid, study.gazetteer.places
    cells, patches = np.array([(each.cell, each.patch) for each in places], int).reshape(-1, 2).T
    points = patch_centres(grid, cells, patches)
    claims = [(each.cell, each.name, km) for each, km in zip(places, points, strict=True)]
    anchors: dict[int, _Anchor] = {}
    taken = set()
    # The street file's spelling is the one on the signs.
    from_lines = _block_claims(study) or (street_claims(streets, grid) if streets else [])
    for cell, name, km in (*from_lines, *claims):
        if cell not in anchors and name not in taken:
            anchors[cell] = _Anchor(name, km)
            taken.add(name)
    return anchors


def _block_claims(study: Study) -> list[Claim]:
    """Each cell's corners and then its blocks, the busiest first, if they are made from lines."""
    if not (shares := study.blocks) or not shares.blocks.has_lines:
        return []
    blocks, pieces = shares.blocks, shares.pieces
    order = np.lexsort((-shares.weights, blocks.kind[pieces.block] != CORNER))
    order = order[np.isin(pieces.form[order], (Site.JUNCTION, Site.STRETCH))]
    points = study.grid.projection.to_km(*blocks.lonlat.T)
    pairs = zip(pieces.cell[order].tolist(), pieces.block[order].tolist(), strict=True)
    return [(cell, blocks.names[block], points[block]) for cell, block in pairs]


def _origins(
    study: Study, cells: list[int], named: list[_Anchor], districts: Sequence[District]
) -> list[tuple[str, _Anchor]]:
    """For each cell, the district to mention, and what to measure from."""
    grid = study.grid
    labels = np.array(cell_districts(study, districts), object)
    centres = {"": _Anchor("the centre", np.array(grid.region.centroid.coords[0]))}
    for label in set(labels[cells]) - {""}:
        own = labels == label
        centres[label] = _Anchor("its centre", np.average(grid.centres[own], 0, grid.area[own]))
    origins = [(district_label(label), centres[label]) for label in labels[cells]]
    to_km = grid.projection.to_km
    marks = [_Anchor(mark.name, to_km(mark.lon, mark.lat)) for mark in study.spec.landmarks]
    for anchors, reach in ((marks, _LANDMARK_REACH_KM), (named, _NAMED_REACH_KM)):
        if anchors:
            tree = shapely.STRtree(shapely.points([each.km for each in anchors]))
            points, limit = shapely.points(grid.centres[cells]), max(reach, 1.5 * grid.side)
            for at, nearest in tree.query_nearest(points, limit, all_matches=False).T:
                origins[at] = (origins[at][0] if anchors is marks else "", anchors[nearest])
    return origins


def _wordings(district: str, offset: FloatArray, origin: str, units: Units) -> Iterator[str]:
    for words in (bearing(offset, origin, units), legs(offset, origin, units)):
        name = f"{district}, {words}" if district else words[0].upper() + words[1:]
        yield name
    yield from (f"{name} ({number})" for number in count(2))
