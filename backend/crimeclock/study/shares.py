"""How much of each cell belongs to an area, by where the cell's incidents are."""

from collections.abc import Iterable, Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.areas import Area, Several, together
from crimeclock.city.districts import District
from crimeclock.study.gazetteer import patch_centres, patches_across
from crimeclock.study.study import Study

_HAIR = 1e-6  # of a cell, lost in going from km to degrees and back
# A shape follows the file's districts if it differs from them by so small a share of their events,
# or if of the events on its border no more than the second share are recorded across it.
_SAME, _FOLLOWS = 0.02, 0.25

# A page or a briefing asks many times, and clipping a city's cells is slow.
_known: WeakKeyDictionary[Study, dict[District, tuple[IntArray, FloatArray]]] = WeakKeyDictionary()


def district_shares(study: Study, districts: Sequence[District]) -> FloatArray:
    """[N, K] the share of each cell's incidents in each district.

    A traced district takes those that the file records under its name, and a drawn one those
    inside it. A fit of format 1 knows neither, and shares by area.
    """
    known = _known.setdefault(study, {})
    new = [each for each in districts if each not in known]
    for district, found in zip(new, _each_share(study, new), strict=True):
        known[district] = np.flatnonzero(found), found[found != 0]
    shares = np.zeros((study.grid.size, len(districts)))
    for column, district in enumerate(districts):
        cells, values = known[district]
        shares[cells, column] = values
    return shares


def _each_share(study: Study, districts: Sequence[District]) -> Iterator[FloatArray]:
    recorded = recorded_shares(study) if any(each.traced for each in districts) else {}
    unrecorded = _unrecorded(study, recorded.values())
    for district in districts:
        if not (district.traced and district.name in recorded):
            yield shape_shares(study, district.geometry)
        elif unrecorded.any():
            yield recorded[district.name] + unrecorded * study.grid.cover(district.geometry)
        else:
            yield recorded[district.name]


def area_shares(study: Study, area: Area | BaseGeometry | Sequence[District]) -> FloatArray:
    """[N] the share of each cell's incidents in an area, a shape, or several districts."""
    if isinstance(area, BaseGeometry):
        return shape_shares(study, area)
    area = together(area) if isinstance(area, Sequence) else area
    parts = area.parts if isinstance(area, Several) else (area,)
    traced = [each for each in parts if isinstance(each, District) and each.traced]
    if len(traced) == len(parts):
        return district_shares(study, traced).sum(axis=1).clip(max=1)
    return shape_shares(study, area.geometry)


def shape_shares(study: Study, shape: BaseGeometry) -> FloatArray:
    """[N] for a shape in degrees.

    Borders run along streets, where the incidents are, so no patch is small enough to say which
    side has them. If the shape follows the file's own districts, they settle the doubtful patches.
    """
    parts = study.grid.parts_in(shape)
    shares = study.grid.shares_of(parts)
    cut = np.flatnonzero((shares > _HAIR) & (shares < 1 - _HAIR))
    least, shares[cut], most = _by_patches(study, parts[cut], cut, shares[cut])
    events = study.counts.sum(axis=(1, 2))
    if (labelled := _likest_districts(study, shares, events)) is not None:
        settled = shares.copy()
        settled[cut] = labelled[cut].clip(least, most)
        same = events @ np.abs(labelled - settled) < _SAME * (events @ labelled)
        if same or events[cut] @ np.abs(labelled - shares)[cut] < _FOLLOWS * events[cut].sum():
            shares = settled
    return shares.clip(0, 1)


def _likest_districts(study: Study, shares: FloatArray, events: IntArray) -> FloatArray | None:
    """[N] the shares of those of the file's districts that together are most like `shares`."""
    recorded = recorded_shares(study).values()
    none = found = _unrecorded(study, recorded) * shares
    for each in sorted(recorded, key=lambda x: -(events @ (x * shares)) / (events @ x + 1e-9)):
        if events @ np.abs(found + each - shares) < events @ np.abs(found - shares):
            found = found + each
    return None if found is none else found


def _by_patches(
    study: Study, parts: np.ndarray, cut: IntArray, cover: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The least, the likely and the most that each cut cell's part holds of its incidents."""
    grid, patches = study.grid, study.gazetteer.patches
    if patches is None:
        return np.zeros(len(cut)), cover, np.ones(len(cut))
    rows, spots = np.nonzero(patches[cut])
    cells, half = cut[rows], grid.side / patches_across(grid) / 2
    centres = patch_centres(grid, cells, spots)
    land = shapely.box(*(centres - half).T, *(centres + half).T)
    coastal = grid.area[cells] < grid.side**2 * (1 - _HAIR)
    land[coastal] = shapely.intersection(land[coastal], grid.clipped[cells[coastal]])
    inside = shapely.area(shapely.intersection(land, parts[rows]))
    inside /= np.maximum(shapely.area(land), 1e-12)

    def held(part: FloatArray | BoolArray | float) -> FloatArray:
        return np.bincount(rows, patches[cells, spots] * part, len(cut)).astype(float)

    spread = 1 - held(1)  # what no patch accounts for
    return held(inside > 1 - _HAIR), held(inside) + spread * cover, held(inside > _HAIR) + spread


def _unrecorded(study: Study, recorded: Iterable[FloatArray]) -> FloatArray:
    rest = 1 - sum(recorded, np.zeros(study.grid.size))
    return np.where(rest < 1e-3, 0, rest)  # the shares are stored rounded


def recorded_shares(study: Study) -> dict[str, FloatArray]:
    """[N] for each name in the file's district column."""
    found: dict[str, FloatArray] = {}
    for cell, name, share in study.gazetteer.districts:
        if name:
            if name not in found:
                found[name] = np.zeros(study.grid.size)
            found[name][cell] = share
    return found


def cell_districts(study: Study, districts: Sequence[District] = ()) -> list[str]:
    """The district with most of each cell's incidents, or "". With none given, the file's own."""
    if districts:
        names, shares = [each.name for each in districts], district_shares(study, districts).T
    else:
        recorded = recorded_shares(study)
        names, shares = list(recorded), np.reshape(list(recorded.values()), (-1, study.grid.size))
    nowhere = np.full((1, study.grid.size), _HAIR)
    return np.array(["", *names], object)[np.r_[nowhere, shares].argmax(axis=0)].tolist()
