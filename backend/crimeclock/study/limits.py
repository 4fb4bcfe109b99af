"""How many cells each model can take, checked before any work starts."""

import math

from shapely.geometry.base import BaseGeometry

from crimeclock.errors import InputError
from crimeclock.spec import ModelName
from crimeclock.study.grid import USUAL_CELLS, side_for

# The separable and nonseparable models factor dense N x N matrices: 1 and 25 of them a move.
MAX_CELLS: dict[ModelName, int] = {
    "nhpp": 40_000,
    "separable": 2_600,
    "nonseparable": 800,
    "street": 40_000,
}
STREET_SIDE = 0.2  # km


def default_side(model: ModelName, region: BaseGeometry) -> float:
    """The side in km for a projected region when the user names none."""
    usual = side_for(region, USUAL_CELLS)
    if model != "street":
        return usual
    return min(usual, max(STREET_SIDE, side_for(region, MAX_CELLS["street"] // 2)))


def check_cells(model: ModelName, region: BaseGeometry, side: float, cells: float) -> None:
    if cells <= MAX_CELLS[model]:
        return
    enough = math.ceil(side_for(region, MAX_CELLS[model]) * 106) * 10
    other = ", or the street model, which is made for fine grids"
    raise InputError(
        f"Cells of {side * 1000:.0f} m make about {cells:,.0f} cells, and the {model} model takes "
        f"at most {MAX_CELLS[model]:,}. Use a cell size of {enough} m or more, a smaller region"
        f"{other if cells <= MAX_CELLS['street'] else ''}."
    )
