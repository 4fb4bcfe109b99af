"""Where on a grid each row of a table lies."""

import numpy as np
import pandas as pd

from crimeclock.study.gazetteer import locate_patches
from crimeclock.study.grid import Grid


def located(table: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """With each row's `cell`, which is -1 outside the region, and its `patch` in that cell.

    A table that has them already is left as it is.
    """
    if "cell" in table:
        return table
    # Most files put many rows on the same corners and blocks.
    codes, spots = pd.factorize(table["lon"].to_numpy() + 1j * table["lat"].to_numpy())
    points = grid.projection.to_km(spots.real, spots.imag)
    cells = grid.locate_km(points)
    inside, patches = cells >= 0, np.zeros(len(cells), int)
    patches[inside] = locate_patches(grid, cells[inside], points[inside])
    return table.assign(cell=cells[codes], patch=patches[codes])
