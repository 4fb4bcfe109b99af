"""Expected counts moved from one grid to another of the same region."""

import numpy as np
import shapely

from crimeclock.arrays import FloatArray
from crimeclock.study.grid import Grid


def same_cells(one: Grid, other: Grid) -> bool:
    """For two grids of one region."""
    return one.size == other.size and bool(np.isclose(one.side, other.side, rtol=1e-9))


class Regridding:
    """Each source cell's count is shared among the target cells by the area that they overlap."""

    def __init__(self, source: Grid, target: Grid) -> None:
        from scipy.sparse import csr_array  # slow to import, and most comparisons have one grid

        into, out_of = shapely.STRtree(source.clipped).query(target.clipped)
        overlap = shapely.area(shapely.intersection(target.clipped[into], source.clipped[out_of]))
        shares = overlap / source.area[out_of]
        self._shares = csr_array((shares, (into, out_of)), shape=(target.size, source.size))

    def __call__(self, counts: FloatArray) -> FloatArray:
        """[target cells, ...] from [source cells, ...]."""
        moved = self._shares @ counts.reshape(len(counts), -1)
        return moved.reshape(-1, *counts.shape[1:]).astype(counts.dtype)
