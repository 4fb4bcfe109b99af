"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.header import SEARCHED_ROWS, find_header
from crimeclock.incidents.formats.packing import DAMAGE
from crimeclock.incidents.formats.source import BATCH_ROWS, Source, distinct_names, rows_to_table
from crimeclock.incidents.reporting.questions import choose_part
from crimeclock.incidents.values.vocabulary import is_familiar

_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_HALF_SECOND = timedelta(milliseconds=500)  # a serial for 14:00 may come back as 13:59:59.999


def open_workbook(path: Path, name: str, sheet: str | None) -> Source:
    try:
        if zipfile.is_zipfile(path):
            _check_size(path, name)
        with path.open("rb") as file:  # by content, since the extension may be wrong or gone
            book = CalamineWorkbook.from_filelike(file)
        sheets = [
            about.name
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
            and (about.visible == SheetVisibleEnum.Visible or about.name == sheet)
        ]
        offered = sheets
        if sheet is None and len(sheets) > 1:
            offered = [title for title in sheets if _looks_like_incidents(book, title)] or sheets
        title = choose_part(name, "sheet", offered, sheet)
        rows = _rows(book, title)
        opening = list(islice(rows, SEARCHED_ROWS))
    except (CalamineError, RuntimeError, *DAMAGE) as error:
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). If it has a password, remove it; "
            "otherwise save it again as .xlsx or CSV."
        ) from None
    if not opening:
        raise InputError(f"The sheet {title!r} of {name} is empty. Export the data again.")
    header, start = find_header(opening)
    body = chain(opening[start:], rows)
    batches = iter(lambda: list(islice(body, BATCH_ROWS)), [])
    tables = (rows_to_table(batch, len(header)) for batch in batches)
    return Source(distinct_names(header), tables, parts=sheets, part=title)


def _check_size(path: Path, name: str) -> None:
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(name, size, path.stat().st_size)
        if size > limits.MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{name} unpacks to {limits.size_text(size)}, over the limit of "
                f"{limits.size_text(limits.MAX_WORKBOOK_BYTES)} for a workbook. Save it as CSV."
            )
        for member in archive.namelist():
            with archive.open(member) as part:
                extent = _EXTENT.search(part.read(4096))
            if extent and _column_number(extent[1]) * int(extent[2]) > limits.MAX_SHEET_CELLS:
                raise InputError(
                    f"A sheet of {name} reaches cell {extent[1].decode()}{extent[2].decode()}, over"
                    f" the limit of {limits.MAX_SHEET_CELLS:,} cells. Delete the stray rows and "
                    "columns, or save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _looks_like_incidents(book: CalamineWorkbook, title: str) -> bool:
    """False for the notes, pivot tables and empty sheets that often sit beside the data."""
    opening = list(islice(_rows(book, title), SEARCHED_ROWS))
    return len(opening) > 1 and sum(map(is_familiar, find_header(opening)[0])) >= 2


def _rows(book: CalamineWorkbook, title: str) -> Iterator[list[str]]:
    sheet = book.get_sheet_by_name(title)
    for row in sheet.iter_rows() if sheet.height else ():
        cells = [cell if type(cell) is str else _spell(cell) for cell in row]
        if any(cells):
            yield cells


def _spell(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return (min(cell, datetime.max - _HALF_SECOND) + _HALF_SECOND).isoformat(" ", "seconds")
    if isinstance(cell, date):
        return f"{cell} 00:00:00"  # a sheet cannot tell a date from its midnight
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
