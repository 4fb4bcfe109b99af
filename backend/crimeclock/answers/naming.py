"""What to call a cell, and what to say beside it."""

from crimeclock.study.cautions import cell_cautions
from crimeclock.study.naming import NamedPlace, cell_names, distinct_names, main_places

__all__ = ["NamedPlace", "cell_cautions", "cell_names", "distinct_names", "main_places"]
