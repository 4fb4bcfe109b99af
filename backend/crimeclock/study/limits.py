"""How many cells each model can take, checked before any work starts."""

import math

from shapely.geometry.base import BaseGeometry

from crimeclock.errors import InputError
from crimeclock.models import MODELS, Model
from crimeclock.sensitive import SEVERAL
from crimeclock.study.grid import USUAL_CELLS, side_for

_FEWEST_CELLS = 9


def roomiest() -> Model:
    """The model that takes the most cells; of equals, one that is made for small ones."""
    return max(MODELS.values(), key=lambda model: (model.max_cells, model.side is not None))


def default_side(model: Model, region: BaseGeometry) -> float:
    """The side in km for a projected region when the user names none."""
    usual = side_for(region, USUAL_CELLS)
    if model.side is None:
        return usual
    return min(usual, max(model.side, side_for(region, model.max_cells // 2)))


def discreet_side(region: BaseGeometry, addresses: int) -> float:
    """Cells for a sensitive crime type, with several of its addresses each on average.

    In smaller ones the map, and any list of its busiest places, would show where each incident was.
    """
    return float(f"{math.sqrt(region.area / max(addresses // SEVERAL, _FEWEST_CELLS)):.2g}")


def check_cells(model: Model, region: BaseGeometry, side: float, cells: float) -> None:
    if cells <= model.max_cells:
        return
    enough = math.ceil(side_for(region, model.max_cells) * 106) * 10
    other = f", or the {roomiest().name} model, which is made for fine grids"
    raise InputError(
        f"Cells of {side * 1000:.0f} m make about {cells:,.0f} cells, and the {model.name} model "
        f"takes at most {model.max_cells:,}. Use a cell size of {enough} m or more, a smaller "
        f"region{other if cells <= roomiest().max_cells else ''}."
    )
