"""How much of each cell's expectation belongs to an area, by where the cell's incidents are."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.areas import Area, Several, inside_one
from crimeclock.city.blocks import Site, Walk
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.crime_type import CrimeType
from crimeclock.study.gazetteer import patch_centres, patches_across
from crimeclock.study.recorded import Cells, query_of
from crimeclock.study.spots import located
from crimeclock.study.study import Study

_HAIR = 1e-6  # of a cell, lost in going from km to degrees and back


@dataclass(frozen=True, kw_only=True)
class Weighed(District):
    """A district with its shares of one study's cells. A worker can be sent it, unlike rows."""

    cells: IntArray = field(compare=False, repr=False)
    shares: FloatArray = field(compare=False, repr=False)


# A page or a briefing asks many times, and clipping a city's cells is slow.
_known: WeakKeyDictionary[Study, dict[Hashable, Weighed]] = WeakKeyDictionary()


def weighed(
    study: Study, districts: Sequence[District], city: City | None = None
) -> tuple[Weighed, ...]:
    """The districts, for whatever is asked of this study from here on. See `area_shares`."""
    known, rows = _known.setdefault(study, {}), city and city.incidents.digest
    new = [one for one in districts if not isinstance(one, Weighed) and (one, rows) not in known]
    for one, found in zip(new, each_share(study, new, city), strict=True):
        cells = np.flatnonzero(found)
        known[one, rows] = Weighed(
            one.name, one.geometry, one.traced, cells=cells, shares=found[cells]
        )
    return tuple(one if isinstance(one, Weighed) else known[one, rows] for one in districts)


def district_shares(study: Study, districts: Sequence[District]) -> FloatArray:
    """[N, K] the share of each cell's incidents in each district."""
    shares = np.zeros((study.grid.size, len(districts)))
    for column, district in enumerate(weighed(study, districts)):
        shares[district.cells, column] = district.shares
    return shares


def area_shares(study: Study, area: Area, city: City | None = None) -> FloatArray:
    """[N] the share of each cell's incidents in an area.

    A fit knows this for the districts that its file records. For a shape it knows only its blocks,
    or else patches of 100 m. Borders run along the streets, so the `city` does better.
    """
    if isinstance(area, Walk) and study.blocks and area.blocks is study.blocks.blocks:
        return study.blocks.of_cells(area.numbers)
    parts = area.parts if isinstance(area, Several) else (area,)
    if len(districts := [one for one in parts if isinstance(one, District)]) == len(parts):
        return district_shares(study, weighed(study, districts, city)).sum(axis=1).clip(max=1)
    return next(each_share(study, [area], city))


def each_share(
    study: Study, areas: Sequence[Area], city: City | None = None, last: date | None = None
) -> Iterator[FloatArray]:
    """`area_shares` for several areas. Rows after the day `last` have no say."""
    grid, labelled, voters = study.grid, recorded_shares(study) if areas else {}, None
    for area in areas:
        if isinstance(area, Cells):
            yield np.isin(np.arange(grid.size), area.numbers or range(grid.size)).astype(float)
        elif isinstance(area, District) and area.traced and area.name in labelled:
            empty = ~np.isin(np.arange(grid.size), [one.cell for one in study.gazetteer.districts])
            yield labelled[area.name] + (empty * grid.cover(area.geometry) if empty.any() else 0)
        elif city is None:
            parts = grid.parts_in(area.geometry)
            shares = grid.shares_of(parts)
            cut = np.flatnonzero((shares > _HAIR) & (shares < 1 - _HAIR))
            shares[cut] = _by_patches(study, parts[cut], cut, shares[cut])
            shares[cut] = _by_blocks(study, area, shares)[cut]
            yield shares.clip(0, 1)
        else:
            voters = voters or _voters(study, city, last or study.period[1])
            yield _by_rows(voters, area, grid.cover(area.geometry))


def _voters(study: Study, city: City, last: date) -> list[pd.DataFrame]:
    """The region's incidents of every type, and those of the study's own, with their cells."""
    own = replace(query_of(study), area=None, last=last)
    tables = (located(city.cases(one), study.grid) for one in (replace(own, kind=CrimeType()), own))
    return [table[table["cell"] >= 0] for table in tables]


def _by_rows(voters: list[pd.DataFrame], area: Area, cover: FloatArray) -> FloatArray:
    """Each coarser guess counts as one incident more: first the ground, then all crime types."""
    shares = cover
    for rows in voters:
        cells = rows["cell"].to_numpy()
        inside = np.bincount(cells, area.holds(rows), len(cover))
        shares = (inside + shares) / (np.bincount(cells, minlength=len(cover)) + 1)
    return np.where(shares > 1 - _HAIR, 1, shares)


def _by_patches(study: Study, parts: np.ndarray, cut: IntArray, cover: FloatArray) -> FloatArray:
    """What each cut cell's part holds of its incidents."""
    grid, patches = study.grid, study.gazetteer.patches
    if patches is None:
        return cover
    rows, spots = np.nonzero(patches[cut])
    cells, half = cut[rows], grid.side / patches_across(grid) / 2
    centres = patch_centres(grid, cells, spots)
    land = shapely.box(*(centres - half).T, *(centres + half).T)
    coastal = grid.area[cells] < grid.side**2 * (1 - _HAIR)
    land[coastal] = shapely.intersection(land[coastal], grid.clipped[cells[coastal]])
    inside = shapely.area(shapely.intersection(land, parts[rows]))
    inside /= np.maximum(shapely.area(land), 1e-12)
    held = patches[cells, spots].astype(float)
    spread = 1 - np.bincount(rows, held, len(cut))  # what no patch accounts for
    return np.bincount(rows, held * inside, len(cut)) + spread * cover


def _by_blocks(study: Study, area: Area, shares: FloatArray) -> FloatArray:
    """Better [N] shares, from the blocks that lie where the file puts their incidents.

    One taken from street lines may lie on the border itself, and so says no more than a patch.
    """
    if study.blocks is None:
        return shares
    blocks, pieces = study.blocks.blocks, study.blocks.pieces
    placed = np.r_[~np.isin(blocks.form, (Site.JUNCTION, Site.STRETCH)), False][pieces.site]
    lonlat = shapely.get_coordinates(shapely.centroid(blocks.shapes[pieces.site[placed]]))
    inside = shares[pieces.cell]
    inside[placed] = inside_one(area.geometry, pd.DataFrame(lonlat, columns=["lon", "lat"]))
    return np.bincount(pieces.cell, study.blocks.mean * inside, len(shares)).astype(float)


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
