"""Where on a grid each row of a table lies."""

import numpy as np
import pandas as pd

from crimeclock.arrays import IntArray
from crimeclock.city.city import City
from crimeclock.study.gazetteer import locate_patches
from crimeclock.study.grid import Grid


def on_grid(city: City, grid: Grid) -> pd.DataFrame:
    """The city's table, with each row's `cell`, which is -1 off the map, and its `patch`."""
    return _with_cells(city.table, grid, *city.positions)


def located(table: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """The same for any rows. A table that has its cells already is left as it is."""
    if "cell" in table:
        return table
    spots = table["lon"].to_numpy() + 1j * table["lat"].to_numpy()
    return _with_cells(table, grid, *pd.factorize(spots, use_na_sentinel=False))


def _with_cells(
    table: pd.DataFrame, grid: Grid, codes: IntArray, spots: np.ndarray
) -> pd.DataFrame:
    points = grid.projection.to_km(spots.real, spots.imag)
    cells = grid.locate_km(points)
    inside, patches = cells >= 0, np.zeros(len(cells), int)
    patches[inside] = locate_patches(grid, cells[inside], points[inside])
    return table.assign(cell=cells[codes], patch=patches[codes])
