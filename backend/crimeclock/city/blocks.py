"""The places that an officer is sent to: blocks, corners and spots.

Each is made of sites, and a row lies at one site at most. A block on a divided road has a site for
each side, and its corner has a junction for each.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.projection import Projection
from crimeclock.city.streets import Streets
from crimeclock.errors import InputError

KINDS = ("block", "corner", "spot")
BLOCK, CORNER, SPOT = range(3)


class Site(IntEnum):
    """In the order of their claim to a row."""

    SUSPECT = 0  # a point that may be a police station or a default address
    JUNCTION = 1
    STRETCH = 2  # of street, between junctions
    NAMED = 3  # the rows that the file records under one name
    POSITION = 4


_OUTLINE_KM = 0.02
REACH_KM = {Site.SUSPECT: 0.02, Site.JUNCTION: 0.012, Site.STRETCH: 0.1, Site.POSITION: 0.012}


@dataclass(frozen=True, eq=False)
class Blocks:
    """B blocks, corners and spots, and their S sites."""

    crs: str  # on which distances are measured
    names: tuple[str, ...]  # [B]
    recorded_as: tuple[str, ...]  # [B] the file's commonest name there, if it differs
    kind: IntArray  # [B] among KINDS
    lonlat: FloatArray  # [B, 2] a point on it
    suspect: BoolArray  # [B]
    streets: tuple[str, ...]
    on: IntArray  # [n, 2] a block, and a street that it is on
    form: IntArray  # [S] a Site
    block: IntArray  # [S]
    street: IntArray  # [S] a named stretch's; else -1
    ends: IntArray  # [S, 2] a stretch's junctions, as sites; else -1
    sizes: IntArray  # [S] how many of the points each has
    points: FloatArray  # [n, 2] degrees

    def __len__(self) -> int:
        return len(self.names)

    @property
    def has_lines(self) -> bool:
        return bool((self.form == Site.STRETCH).any())

    @cached_property
    def shapes(self) -> np.ndarray:
        """[S] lines and points, in degrees."""
        return self._shapes(self.points)

    @cached_property
    def flat(self) -> np.ndarray:
        """The same in km."""
        return self._shapes(Projection(self.crs).to_km(*self.points.T))

    @cached_property
    def site_km(self) -> FloatArray:
        """[S] the length of each stretch, and 0 for the rest."""
        return shapely.length(self.flat)

    @cached_property
    def km(self) -> FloatArray:
        """[B] the length of street in each."""
        return np.bincount(self.block, self.site_km, len(self)).astype(float)

    @cached_property
    def lines(self) -> Streets | None:
        """The street lines that these were made from."""
        stretches, names = np.flatnonzero(self.form == Site.STRETCH), (*self.streets, "")
        named = ((names[self.street[at]], self.shapes[at]) for at in stretches)
        return Streets.from_lines(named) if len(stretches) else None

    def sites_of(self, table: pd.DataFrame) -> IntArray:
        """Each row's site, or -1."""
        lonlat = table["lon"].to_numpy() + 1j * table["lat"].to_numpy()
        found, placed = np.full(len(table), -1), np.isfinite(lonlat)
        position, distinct = pd.factorize(lonlat[placed])
        points = shapely.points(Projection(self.crs).to_km(distinct.real, distinct.imag))
        for form, (sites, index) in self._indexes.items():
            if not (free := found[placed] < 0).any():
                break
            if form == Site.NAMED:
                names = pd.Categorical(table["place"])
                claim = np.r_[index.get_indexer(names.categories), -1][names.codes[placed]]
            else:
                asked, claim = np.unique(position[free]), np.full(len(points), -1)
                at, nearest = index.query_nearest(points[asked], REACH_KM[form], all_matches=False)
                claim[asked[at]] = nearest
                claim = claim[position]
            found[placed] = np.where(free & (claim >= 0), sites[claim], found[placed])
        return found

    def area(self, numbers: "IntArray | list[int] | tuple[int, ...]", name: str = "") -> "Walk":
        """Some blocks as one area, by default under the first one's name."""
        if not len(numbers) or not all(0 <= number < len(self) for number in numbers):
            raise InputError("This fit has no such block or corner. Choose one on the map.")
        return Walk(self, tuple(map(int, numbers)), name or self.names[numbers[0]])

    def named(self, name: str) -> "Walk":
        return self.area([self.names.index(name)] if name in self.names else [])

    def whole_street(self, name: str) -> "Walk":
        """A whole street, with its corners."""
        if name not in self.streets:
            raise InputError(f"This fit has no street named {name!r}. Search for it on the map.")
        return self.area(self.on[self.on[:, 1] == self.streets.index(name), 0], name)

    def only(self, sites: BoolArray) -> "Blocks":
        """Without the other sites, nor the blocks and streets that this leaves empty."""
        blocks, block = np.unique(self.block[sites], return_inverse=True)
        on = self.on[np.isin(self.on[:, 0], blocks)]
        streets, street = np.unique(on[:, 1], return_inverse=True)
        return replace(
            self,
            names=tuple(self.names[at] for at in blocks),
            recorded_as=tuple(self.recorded_as[at] for at in blocks),
            kind=self.kind[blocks],
            lonlat=self.lonlat[blocks],
            suspect=self.suspect[blocks],
            streets=tuple(self.streets[at] for at in streets),
            on=np.c_[np.searchsorted(blocks, on[:, 0]), street],
            form=self.form[sites],
            block=block,
            street=renumbered(np.isin(np.arange(len(self.streets)), streets))[self.street[sites]],
            ends=renumbered(sites)[self.ends[sites]],
            sizes=self.sizes[sites],
            points=self.points[np.repeat(sites, self.sizes)],
        )

    @cached_property
    def _indexes(self) -> dict[Site, tuple[IntArray, "shapely.STRtree | pd.Index"]]:
        found = {form: np.flatnonzero(self.form == form) for form in Site}
        names = pd.Index([self.names[at] for at in self.block[found[Site.NAMED]]])
        return {
            form: (sites, names if form == Site.NAMED else shapely.STRtree(self.flat[sites]))
            for form, sites in found.items()
            if len(sites)
        }

    def _shapes(self, points: FloatArray) -> np.ndarray:
        site = np.repeat(np.arange(len(self.sizes)), self.sizes)
        on_line = self.sizes[site] > 1
        shapes = np.empty(len(self.sizes), object)
        shapes[site[~on_line]] = shapely.points(points[~on_line])
        if on_line.any():
            shapely.linestrings(points[on_line], indices=site[on_line], out=shapes)
        return shapes


def renumbered(kept: BoolArray) -> IntArray:
    """[n + 1] each thing's number among those kept, or -1. So -1 stays -1."""
    return np.r_[np.where(kept, kept.cumsum() - 1, -1), -1]


@dataclass(frozen=True)
class Walk:
    """A block, a run of them or a street, as an area."""

    blocks: Blocks
    numbers: tuple[int, ...]
    name: str

    @property
    def sites(self) -> IntArray:
        return np.flatnonzero(np.isin(self.blocks.block, self.numbers))

    @property
    def geometry(self) -> BaseGeometry:
        """An outline a little way round its lines and points."""
        flat = shapely.union_all(
            shapely.buffer(self.blocks.flat[self.sites], _OUTLINE_KM, quad_segs=4)
        )
        return Projection(self.blocks.crs).shape_to_degrees(flat)

    def holds(self, table: pd.DataFrame) -> BoolArray:
        return np.isin(self.blocks.sites_of(table), self.sites)
