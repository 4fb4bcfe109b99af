"""The sets B_k: unions of cells that hold a given share of the region's area."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.scoring.comparison import SetKind
from crimeclock.study.grid import Grid


@dataclass(frozen=True, eq=False)
class Sets:
    """K sets of each of Q sizes. Set (k, q) is the first `lengths[k, q]` cells of `orders[k]`."""

    cells: int
    orders: Sequence[IntArray]
    lengths: IntArray  # [K, Q]

    def totals(self, values: FloatArray) -> FloatArray:
        """[K, Q, ...] sums over each set of [N, ...] values."""
        flat = values.reshape(self.cells, -1)
        sums = np.stack([inside @ flat[order] for order, inside in self._members()])
        return sums.reshape(self.lengths.shape + values.shape[1:])

    def spread(self, values: FloatArray) -> FloatArray:
        """[N, X] sums of [K, Q, X] values over the sets that hold each cell."""
        sums = np.zeros((self.cells, values.shape[2]))
        for (order, inside), row in zip(self._members(), values, strict=True):
            sums[order] += inside.T @ row
        return sums

    def _members(self) -> Iterator[tuple[IntArray, FloatArray]]:
        for order, lengths in zip(self.orders, self.lengths, strict=True):
            yield order, (np.arange(len(order)) < lengths[:, None]).astype(np.float32)


def draw_sets(
    grid: Grid, kind: SetKind, sizes: Sequence[float], count: int, rng: np.random.Generator
) -> Sets:
    """Cells in random order, or outwards from a random point, until the area is nearest its due."""
    shares = grid.area / grid.area.sum()
    east, north = np.ascontiguousarray(grid.centres.T)
    seeds = grid.centres[rng.choice(grid.size, count, p=shares)]
    seeds += rng.uniform(-grid.side / 2, grid.side / 2, seeds.shape)
    orders, lengths = [], []
    for x, y in seeds:
        ranks = rng.random(grid.size) if kind == "random" else (east - x) ** 2 + (north - y) ** 2
        order = np.argsort(ranks)
        midpoints = np.cumsum(shares[order]) - shares[order] / 2
        lengths.append(np.maximum(np.searchsorted(midpoints, sizes), 1))
        orders.append(order[: lengths[-1].max()].copy())
    return Sets(grid.size, orders, np.array(lengths))
