"""Points from a spreadsheet, found as the incident reader finds places."""

from contextlib import ExitStack
from pathlib import Path

import numpy as np
import shapely

from crimeclock.errors import InputError
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.where import choose_places
from crimeclock.incidents.formats.opening import open_source
from crimeclock.incidents.formats.packing import unpack
from crimeclock.incidents.formats.rows import Rows
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.places.reading import read_places
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import Question, counted
from crimeclock.incidents.shapes import Feature

_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte order marks, and blanks


def is_table(path: Path) -> bool:
    """Whether the file is a CSV, a workbook or the like, and not a file of shapes."""
    with ExitStack() as stack:
        try:
            content = unpack(path, path.name, None, stack)
        except Question:
            return False  # an archive of several files, which the reader of shapes explains
        if content.kind == "text":
            return next(content.blocks, b"").lstrip(_BEFORE_JSON)[:1] not in (b"{", b"[", b"")
        return content.kind in ("workbook", "parquet")


def read_point_table(path: Path) -> list[Feature]:
    """A point for each row, with the row's other cells as its properties."""
    name, options = path.name, ReadOptions()
    try:
        with open_source(path, name, options) as source:
            rows = Rows(source, name)
            sample = [Column(*column) for column in rows.sample().items()]
            roles = choose_places(sample, {}, source.crs, bool(options.crs), name)[0].roles
            cells = rows.read(set(source.names))
        account = Account(name, len(cells[source.names[0]]))
        places = read_places(cells, roles, options, source.crs, account)
    except Question as question:
        raise InputError(_without_options(name, question)) from None
    # A layer has no import report in which rows left out could be owned up to.
    if account.incomplete:
        lost = "; ".join(
            f"{counted(group.rows)} with {group.reason} ({group.examples[0]})"
            for group in account.incomplete
        )
        raise InputError(f"{name} has {lost}. Mend those rows or delete them.")
    others = {key: cells[key].to_pylist() for key in source.names if key not in roles.values()}
    points = shapely.points(np.column_stack([places.lon, places.lat]))
    return [
        (point, {key: values[row] for key, values in others.items()})
        for row, point in enumerate(points)
    ]


def _without_options(name: str, question: Question) -> str:
    """The incident reader's remedies name options that a layer does not have."""
    if question.option == "sheet":
        return f"{name} has several sheets. Save the one with the points as a file of its own."
    if question.option == "encoding":
        return f"{question.message} Save it again as UTF-8."
    return (
        f"{name} has no usable longitude and latitude. Give it two columns with those names, in "
        "degrees, or give GeoJSON, a GeoPackage or a zipped shapefile."
    )
