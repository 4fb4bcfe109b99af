"""Two fits' cells brought to the same ground, so that a ratio owes nothing to their sizes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from scipy import sparse

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.study.grid import Grid


@dataclass(frozen=True, eq=False)
class Ground:
    """The K cells of the coarser grid. Each takes the mean of the other's cells that lie in it."""

    live: sparse.csr_array  # [K, N] from the live fit's rates to theirs
    pinned: sparse.csr_array  # [K, N'] from the pinned fit's
    patch: IntArray  # [N] which of them each live cell is in
    covered: BoolArray  # [N] whether the pinned fit has it too
    km2: FloatArray  # [N] of each live cell, if it is covered
    same: bool  # the two fits have one grid

    @classmethod
    def of(cls, live: Grid, pinned: Grid) -> Self:
        coarse = pinned if pinned.side > live.side else live
        patches = [_within(grid, coarse) for grid in (live, pinned)]
        covered = (patches[0] >= 0) & np.isin(patches[0], patches[1])
        if not covered.any():
            raise InputError("These two fits cover different places, so they have no ratio.")
        means = _means(patches[0], live, coarse), _means(patches[1], pinned, coarse)
        return cls(
            *means,
            np.where(covered, patches[0], patches[0][covered][0]),
            covered,
            live.area * covered,
            _same(live, pinned),
        )

    def rates(self, live: FloatArray, pinned: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Both as [F, N], from [F, N] and [F, N']. Cells not covered hold another's values."""
        if self.same:
            return live, pinned
        return (self.live @ live.T)[self.patch].T, (self.pinned @ pinned.T)[self.patch].T

    def ratio(self, live: FloatArray, pinned: FloatArray, pattern: bool) -> FloatArray:
        """[F, N]. For the `pattern`, each rate is first divided by its total over this ground."""
        live, pinned = self.rates(live, pinned)
        ratios = np.divide(live, pinned, dtype=np.float32)
        if pattern:
            ratios *= (pinned @ self.km2 / (live @ self.km2))[:, None].astype(np.float32)
        return ratios

    def areas(self, km2: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The [N] and [N'] km2 of each fit's cells that stand for so many of each live cell."""
        by_patch = np.bincount(self.patch, km2 * self.covered, self.live.shape[0])
        return by_patch @ self.live, by_patch @ self.pinned


def _same(one: Grid, other: Grid) -> bool:
    return one.crs == other.crs and np.array_equal(one.centres, other.centres)


def _within(grid: Grid, coarse: Grid) -> IntArray:
    """The coarse cell under each cell's middle, or -1."""
    if _same(grid, coarse):
        return np.arange(grid.size)
    points = shapely.get_coordinates(shapely.point_on_surface(grid.clipped))
    return coarse.locate(*grid.projection.to_degrees(points).T)


def _means(patches: IntArray, grid: Grid, coarse: Grid) -> sparse.csr_array:
    cells = np.flatnonzero(patches >= 0)
    rows, area = patches[cells], grid.area[cells]
    weights = area / np.bincount(rows, area)[rows]
    return sparse.csr_array((weights, (rows, cells)), (coarse.size, grid.size))
