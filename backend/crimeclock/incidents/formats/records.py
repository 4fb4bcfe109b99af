"""GeoJSON, Esri JSON, Socrata's rows.json, a JSON array or JSON lines, a record at a time."""

import codecs
import json
import re
from collections.abc import Generator, Iterator
from itertools import chain, islice
from typing import Any

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.source import (
    BATCH_ROWS,
    GEOMETRY_COLUMNS,
    Source,
    distinct_names,
    rows_to_table,
)
from crimeclock.incidents.formats.systems import crs_of, stated_crs

_FEATURES = re.compile(r'"features"\s*:\s*\[')
_SOCRATA_ROWS = re.compile(r'(?s)(\{\s*"meta"\s*:.*?\})\s*,\s*"data"\s*:\s*\[')
_BETWEEN_RECORDS = re.compile(r"[\s,\x1e]*")
_CUT_SHORT = re.compile(r'"exceededTransferLimit"\s*:\s*true')
_SERVICE_ERROR = re.compile(r'\{\s*"error"\s*:')


def open_records(text: Iterator[bytes], name: str) -> Source:
    pieces = codecs.iterdecode(text, "utf-8")
    opening = next(pieces, "").lstrip()
    if _SERVICE_ERROR.match(opening):
        raise InputError(f"{name} holds a service's error message, not data. Download it again.")
    table = _SOCRATA_ROWS.match(opening)
    features = table or _FEATURES.search(opening)
    header = _socrata_header(table[1]) if table else {}
    start = features.end() if features else int(opening.startswith("["))
    source = Source([], iter(()), crs=stated_crs(opening[:start]))

    def read_all() -> Iterator[dict[str, Any]]:
        closing = yield from _records(chain([opening[start:]], pieces), name, start > 0, header)
        source.crs = source.crs or stated_crs(closing)
        if _CUT_SHORT.search(opening[:start] + closing):
            source.warnings.append(
                "The file is incomplete: the service cut it short at its limit of rows "
                "(exceededTransferLimit). Rates will be too low, or the period too short. "
                "Download the rest in pages, or use the portal's full export."
            )

    def flatten(record: dict[str, Any]) -> dict[str, Any]:
        if not source.crs and isinstance(geometry := record.get("geometry"), dict):
            source.crs = crs_of(geometry.get("spatialReference") or geometry.get("crs"))
        return _flatten(record)

    records = map(flatten, read_all())
    batches = iter(lambda: list(islice(records, BATCH_ROWS)), [])
    first = next(batches, [])
    keys = list(dict.fromkeys(key for record in first for key in record))
    if not keys:
        raise InputError(f"{name} has no records. Export the data again, as GeoJSON or CSV.")
    limits.check_columns(name, len(keys))
    source.names = distinct_names(map(_spell, keys))
    source.batches = (
        rows_to_table([[_spell(record.get(key)) for key in keys] for record in batch], len(keys))
        for batch in chain([first], batches)
    )
    return source


def _socrata_header(about: str) -> dict[int, str]:
    """Each of the publisher's columns by its position in a row. The portal's own start with ':'."""
    try:
        columns = enumerate(json.loads(about + "}")["meta"]["view"]["columns"])
        return {at: c["name"] for at, c in columns if not c.get("fieldName", "").startswith(":")}
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        return {}


def _records(
    pieces: Iterator[str], name: str, in_list: bool, header: dict[int, str]
) -> Generator[dict[str, Any], None, str]:
    """Yields the records, and returns the text after them."""
    decode = json.JSONDecoder(parse_float=str, parse_int=str, strict=False).raw_decode
    damaged = InputError(
        f"{name} is cut short, or is not a JSON list of records. Export it again as GeoJSON or CSV."
    )
    text, position = "", 0
    for piece in pieces:
        limits.check_record(name, len(text) - position)
        text, position = text[position:] + piece, 0
        while True:
            position = _BETWEEN_RECORDS.match(text, position).end()  # type: ignore[union-attr]
            if text.startswith("]", position):
                return text[position:] + next(pieces, "")
            try:
                record, position = decode(text, position)
            except (ValueError, RecursionError):
                break  # the record goes on in the next piece
            if header and isinstance(record, list):
                record = {header[at]: _located(x) for at, x in enumerate(record) if at in header}
            if not isinstance(record, dict):
                raise damaged
            yield record
    if in_list or position < len(text):
        raise damaged
    return ""


def _located(cell: Any) -> Any:
    """Socrata's location is a list that starts with an address, a latitude and a longitude."""
    is_location = isinstance(cell, list) and len(cell) == 5
    return (cell[1] and f"POINT ({cell[2]} {cell[1]})") if is_location else cell


def _flatten(record: dict[str, Any]) -> dict[str, Any]:
    fields = record.get("properties", record.get("attributes"))
    if not isinstance(fields, dict):
        return record
    geometry = record.get("geometry")
    point: Any = None
    if isinstance(geometry, dict):
        point = geometry.get("coordinates", [geometry.get("x"), geometry.get("y")])
        point = geometry.get("points", point)
        several = geometry.get("type") == "MultiPoint" or "points" in geometry
        if several and isinstance(point, list) and point:
            point = point[0]
    if not (isinstance(point, list) and len(point) >= 2 and isinstance(point[0], str)):
        point = None, None
    return fields | dict(zip(GEOMETRY_COLUMNS, point, strict=False))


def _spell(value: object) -> str:
    text = "" if value is None else str(value)
    return text if text.isascii() else text.encode(errors="replace").decode()  # lone surrogates
