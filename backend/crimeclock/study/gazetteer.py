"""What a fit knows of its cells besides their counts: names, districts and suspect points.

Nothing here is an incident's own place. A position is a patch of at least 100 m, and a name or a
patch counts only when several incidents stand behind it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.study.grid import Grid

SEVERAL = 3  # incidents
_LEAST_PATCH_KM = 0.1
_MOST_PATCHES_ACROSS = 16


class CellPlace(NamedTuple):
    """A street, block or corner within one cell."""

    cell: int
    name: str
    patch: int  # where in the cell
    events: int  # of the fit's crime type, or 0 if fewer than several
    incidents: int  # of every type


class Suspect(NamedTuple):
    """A point with so many of the file's rows that they may not all have happened there."""

    cell: int
    share: float  # of the cell's events
    name: str = ""
    offence: str = ""  # the category of nearly all its rows, if one is


class CellDistrict(NamedTuple):
    cell: int
    district: str  # as the file records it; "" for rows with none
    share: float


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """Empty for a fit of format 1, but for its suspects."""

    places: tuple[CellPlace, ...] = ()  # the commonest first
    suspects: tuple[Suspect, ...] = ()
    districts: tuple[CellDistrict, ...] = ()
    patches: FloatArray | None = None  # [N, P] shares; what a row lacks of 1 is spread evenly


def patches_across(grid: Grid) -> int:
    return int(np.clip(grid.side / _LEAST_PATCH_KM + 1e-6, 1, _MOST_PATCHES_ACROSS))


def locate_patches(grid: Grid, cells: IntArray, points: FloatArray) -> IntArray:
    """The patch of each point [n, 2] in km within its cell, row by row from the south-west."""
    across = patches_across(grid)
    within = (points - grid.centres[cells]) / grid.side + 0.5
    column, row = (within * across).astype(int).clip(0, across - 1).T
    return row * across + column


def patch_centres(grid: Grid, cells: IntArray, patches: IntArray) -> FloatArray:
    """[n, 2] km."""
    across = patches_across(grid)
    row, column = np.divmod(patches, across)
    return grid.centres[cells] + ((np.c_[column, row] + 0.5) / across - 0.5) * grid.side
