"""Each block's share of its cells' incidents, and what was recorded on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.blocks import Blocks, Site, renumbered
from crimeclock.study.clock import Clock
from crimeclock.study.pieces import Pieces

_MANY = 1 / 3  # of the incidents
_AT_ONCE = 2000  # totals, whose pieces' draws then take some 30 MB


class Totals(NamedTuple):
    """G sums of pieces: each entry adds a `part` of a `piece` to a `total`."""

    size: int
    total: IntArray
    piece: IntArray
    part: FloatArray

    def of(self, by_piece: FloatArray | IntArray) -> FloatArray:
        """[G]."""
        return np.bincount(self.total, by_piece[self.piece] * self.part, self.size).astype(float)

    def only(self, wanted: BoolArray) -> "Totals":
        own = wanted[self.total]
        total = renumbered(wanted)[self.total[own]]
        return Totals(int(wanted.sum()), total, self.piece[own], self.part[own])


@dataclass(frozen=True, eq=False)
class BlockShares:
    """The shares of a cell's pieces are Dirichlet with these `weights`, at every hour."""

    pieces: Pieces
    weights: FloatArray  # [P]
    # [E] each incident of the fitted period, thinned out or not: its piece, and its place in the
    # flattened [M, 7] week, or -1 - weekday if it has no time.
    recorded_piece: IntArray
    recorded_time: IntArray
    fitted_by_site: IntArray  # [S] incidents
    tested_by_site: IntArray  # [S] those held out

    @property
    def blocks(self) -> Blocks:
        return self.pieces.blocks

    @property
    def hold_many(self) -> bool:
        """Where positions seldom repeat, the few spots say too little to stand for the map."""
        return bool(np.mean(self.pieces.site[self.recorded_piece] >= 0) >= _MANY)

    @cached_property
    def mean(self) -> FloatArray:
        """[P]."""
        return self.weights / self.pieces.in_cell(self.weights)

    def expected(self, by_cell: FloatArray) -> FloatArray:
        """[P] from the cells' [N] expected counts."""
        return by_cell[self.pieces.cell] * self.mean

    def recorded(
        self, clock: Clock, weekdays: Sequence[int], hours: tuple[float, float] | None
    ) -> IntArray:
        """[P] in a shift. As in a `Query`, an incident with no time counts only for whole days."""
        start, end = hours or (clock.day_start, clock.day_start)
        untimed = np.isin(np.arange(7), weekdays) & ((end - start) % 24 == 0)
        counted = np.r_[clock.window(start, end, weekdays).ravel(), untimed[::-1]]
        pieces = self.recorded_piece[counted[self.recorded_time]]
        return np.bincount(pieces, minlength=len(self.pieces))

    def by_block(self, numbers: IntArray | None = None) -> Totals:
        """A total for each of some blocks, or of all."""
        numbers = np.arange(len(self.blocks)) if numbers is None else numbers
        return self._grouped(numbers, np.arange(len(numbers)), len(numbers))

    def together(self, numbers: IntArray | tuple[int, ...]) -> Totals:
        """One total of some blocks."""
        return self.in_groups([np.array(numbers, int)])

    def in_groups(self, groups: Sequence[IntArray]) -> Totals:
        """A total for each group of blocks. No block is in two."""
        totals = np.repeat(np.arange(len(groups)), [len(each) for each in groups])
        return self._grouped(np.concatenate(groups), totals, len(groups))

    def by_stretch(self) -> Totals:
        """A total for each stretch. A junction is shared equally by those that meet there."""
        blocks, site = self.blocks, self.pieces.site
        stretches = np.flatnonzero(blocks.form == Site.STRETCH)
        sites = np.c_[stretches, blocks.ends[stretches]]
        total, sites = np.nonzero(sites >= 0)[0], sites[sites >= 0]
        order = np.argsort(site, kind="stable")
        first = np.asarray(np.searchsorted(site[order], sites))
        last = np.searchsorted(site[order], sites, "right")
        entry = np.repeat(np.arange(len(sites)), last - first)
        within = np.arange(len(entry)) - np.searchsorted(entry, entry)
        part = 1 / np.bincount(sites)[sites]
        return Totals(len(stretches), total[entry], order[first[entry] + within], part[entry])

    def of_cells(self, numbers: IntArray | tuple[int, ...]) -> FloatArray:
        """[N] the mean share of each cell that some blocks have."""
        own = np.isin(self.pieces.block, numbers)
        return np.bincount(self.pieces.cell, self.mean * own).clip(max=1).astype(float)

    def draws(self, cell_draws: FloatArray, totals: Totals, seed: int = 0) -> FloatArray:
        """[D, G] from the cells' [D, N] draws."""
        rng = np.random.default_rng([seed, 4])
        cells, piece = self.pieces.cell, totals.piece
        own, entry = np.unique(piece, return_inverse=True)
        used, cell = np.unique(cells[own], return_inverse=True)
        others = np.bincount(cells, self.weights)[used] - np.bincount(cell, self.weights[own])
        shape = np.r_[self.weights[own], others.clip(0)][:, None]
        gammas = rng.standard_gamma(shape, (len(shape), len(cell_draws))) + 1e-300
        sums = gammas[len(own) :] + _sums(gammas[: len(own)], cell, len(used))
        counts = gammas[: len(own)] / sums[cell] * cell_draws.T[cells[own]]
        return _sums(counts[entry] * totals.part[:, None], totals.total, totals.size).T

    def intervals(self, cell_draws: FloatArray, totals: Totals, level: float = 0.9) -> FloatArray:
        """[2, G] without holding all the draws at once."""
        tails, found = ((1 - level) / 2, (1 + level) / 2), [np.empty((2, 0))]
        for first in range(0, totals.size, _AT_ONCE):
            some = totals.only(np.arange(totals.size) // _AT_ONCE == first // _AT_ONCE)
            found.append(np.quantile(self.draws(cell_draws, some), tails, axis=0))
        return np.concatenate(found, axis=1)

    def doubt(self, cell_draws: FloatArray, numbers: tuple[int, ...]) -> FloatArray:
        """[D] what turns draws made with the blocks' mean shares into their own."""
        at_mean = cell_draws @ self.of_cells(numbers)
        return self.draws(cell_draws, self.together(numbers))[:, 0] / np.maximum(at_mean, 1e-300)

    def _grouped(self, numbers: IntArray, totals: IntArray, size: int) -> Totals:
        of_block = np.full(len(self.blocks) + 1, -1)
        of_block[numbers] = totals
        total = of_block[self.pieces.block]
        piece = np.flatnonzero(total >= 0)
        return Totals(size, total[piece], piece, np.ones(len(piece)))


def _sums(rows: FloatArray, group: IntArray, size: int) -> FloatArray:
    """[size, D] the rows of each group, added up."""
    sums, order = np.zeros((size, rows.shape[1])), np.argsort(group, kind="stable")
    present, first = np.unique(group[order], return_index=True)
    if len(present):
        sums[present] = np.add.reduceat(rows[order], first)
    return sums
