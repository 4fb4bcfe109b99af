"""A piece is the part of a block's site that lies in one cell. Each cell has one more, the rest."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.blocks import Blocks, Site
from crimeclock.study.grid import Grid

_STEP_KM = 0.015  # at which a line is followed through the cells


@dataclass(frozen=True, eq=False)
class Pieces:
    """P pieces, by cell. Each cell's first is its rest, whose site is -1."""

    blocks: Blocks
    cell: IntArray  # [P]
    site: IntArray  # [P]
    km: FloatArray  # [P] of street

    @classmethod
    def of(cls, blocks: Blocks, grid: Grid, cells: IntArray, sites: IntArray) -> "Pieces":
        """Wherever a site lies, and wherever the rows with these cells and sites do."""
        points, site, km = _steps(blocks, grid)
        cell = np.r_[grid.locate_km(points), cells, np.arange(grid.size)]
        site = np.r_[site, sites, np.full(grid.size, -1)]
        span = len(blocks.form) + 1
        keys, piece = np.unique((cell * span + site + 1)[cell >= 0], return_inverse=True)
        length = np.bincount(piece, np.pad(km, (0, len(cell) - len(km)))[cell >= 0])
        return cls(blocks, keys // span, keys % span - 1, length.astype(float))

    def __len__(self) -> int:
        return len(self.cell)

    @property
    def block(self) -> IntArray:
        """[P], and -1 for a rest."""
        return np.r_[self.blocks.block, -1][self.site]

    @property
    def form(self) -> IntArray:
        return np.r_[self.blocks.form, -1][self.site]

    def locate(self, cells: IntArray, sites: IntArray) -> IntArray:
        """The pieces of rows in the region. One whose site has none in its cell is in the rest."""
        span = len(self.blocks.form) + 1
        keys, wanted = self.cell.astype(np.int64) * span + self.site + 1, cells * span + sites + 1
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, found, np.searchsorted(keys, cells * span))

    def in_cell(self, values: FloatArray | IntArray) -> FloatArray:
        """[P] the sum of the values over each piece's cell."""
        return np.bincount(self.cell, values).astype(float)[self.cell]


def _steps(blocks: Blocks, grid: Grid) -> tuple[FloatArray, IntArray, FloatArray]:
    """Points on the grid's map along every site, with each one's site and its km."""
    points = grid.projection.to_km(*blocks.points.T)
    site = np.repeat(np.arange(len(blocks.form)), blocks.sizes)
    first = np.flatnonzero(site[1:] == site[:-1])
    ways = points[first + 1] - points[first]
    lengths = np.hypot(*ways.T)
    steps = np.ceil(lengths / _STEP_KM).astype(int)
    way = np.repeat(np.arange(len(first)), steps)
    along = (np.arange(len(way)) - (steps.cumsum() - steps)[way] + 0.5) / steps[way]
    alone = blocks.form[site] != Site.STRETCH
    return (
        np.r_[points[first][way] + along[:, None] * ways[way], points[alone]],
        np.r_[site[first][way], site[alone]],
        np.r_[lengths[way] / steps[way], np.zeros(alone.sum())],
    )
