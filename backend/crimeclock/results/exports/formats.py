"""Which table can be written in which format."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.results.exports import tables
from crimeclock.results.exports.block_tables import block_table, street_table
from crimeclock.results.exports.gis import (
    geojson_bytes,
    geopackage_bytes,
    geotiff_bytes,
    with_cells,
)
from crimeclock.results.exports.marks import marks
from crimeclock.results.exports.selection import Selection
from crimeclock.results.exports.spreadsheet import csv_bytes
from crimeclock.results.fit import Fit
from crimeclock.sensitive import BLANK_NOTE
from crimeclock.study.recorded import Cells
from crimeclock.study.streets import Streets

Table: TypeAlias = Literal[
    "surface", "hot-spots", "blocks", "streets", "curve", "districts", "estimates", "weekdays"
]

WHOLE_FIT = ("estimates", "weekdays")  # the tables that no selection narrows
SHAPED = (".csv", ".geojson", ".gpkg")
_BY_BLOCK = ("blocks", "streets")
_SUFFIXES = {
    "surface": (".csv", ".geojson", ".tif", ".gpkg", ".tiff"),
    **dict.fromkeys(("hot-spots", *_BY_BLOCK), SHAPED),
}


def check_format(table: str, suffix: str) -> None:
    if table not in get_args(Table):
        raise InputError(f"There is no table {table!r}. Choose: {', '.join(get_args(Table))}.")
    allowed = _SUFFIXES.get(table, (".csv",))
    if suffix not in allowed:
        raise InputError(
            f"The {table} table cannot be written as {suffix or 'a file with no ending'}. "
            f"End the file's name in {' or '.join(allowed[:4])}."
        )


def lacks_rows(table: str, selection: Selection) -> bool:
    """Whether some of the table's recorded counts are blank for want of them."""
    if selection.city is not None or table in WHOLE_FIT + _BY_BLOCK:
        return False
    return table == "districts" or bool(np.isnan(selection.recorded_by_cell()).any())


def export_bytes(
    fit: Fit,
    table: str,
    suffix: str,
    selection: Selection,
    *,
    districts: Sequence[District] = (),
    streets: Streets | None = None,
    by_slot: bool = False,
    top: int = tables.HOT_SPOTS,
) -> bytes:
    """The content of a file that ends in `suffix`."""
    check_format(table, suffix)
    rows: pd.DataFrame = {
        "surface": lambda: tables.surface_table(fit, selection, districts, by_slot, streets),
        "hot-spots": lambda: tables.hot_spot_table(fit, selection, districts, top, streets),
        "blocks": lambda: block_table(fit, selection, top),
        "streets": lambda: street_table(fit, selection),
        "curve": lambda: tables.curve_table(fit, selection),
        "districts": lambda: tables.district_table(fit, selection, districts),
        "estimates": lambda: tables.estimate_table(fit),
        "weekdays": lambda: fit.weekday_totals().reset_index(),
    }[table]()
    notes = [BLANK_NOTE] * (fit.study.sensitive and table not in WHOLE_FIT)
    notes += [tables.NEEDS_ROWS] * lacks_rows(table, selection)
    about = marks(fit, notes)
    if suffix == ".csv":
        return csv_bytes(rows.drop(columns="geometry", errors="ignore").assign(**about))
    if suffix not in SHAPED:
        return geotiff_bytes(rows, fit.study, about | {"when": selection.label})
    if "geometry" not in rows:
        area = selection.area
        shape = None if area is None or isinstance(area, Cells) else area.geometry
        rows = with_cells(rows, fit.study.grid, shape)
    rows = rows.assign(**about)
    return geojson_bytes(rows) if suffix == ".geojson" else geopackage_bytes({table: rows})
