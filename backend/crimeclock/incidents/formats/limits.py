"""How large a file may be. Chicago's whole record, 2 GB and 8 million rows, is well inside."""

from crimeclock.errors import InputError

MAX_FILE_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 5 * 10**9
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_RECORD_BYTES = 16 * 10**6
MAX_WORKBOOK_BYTES = 2 * 10**9  # unpacked; a sheet is held in memory whole
MAX_SHEET_CELLS = 60_000_000
MAX_SHAPES_BYTES = 200 * 10**6

# Real tables pack about tenfold. The ratio lets a runaway archive be refused in its first second.
_MAX_RATIO = 200
_RATIO_APPLIES_FROM = 200 * 10**6

_FORECAST_FROM = 50 * 10**6  # bytes read
_FORECAST_MARGIN = 1.25

_REMEDY = "Export fewer years or fewer columns."


def size_text(size: int) -> str:
    return f"{size / 1e9:.3g} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"


def check_file(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is {size_text(size)}, over the limit of {size_text(MAX_FILE_BYTES)}. {_REMEDY}"
        )


def check_unpacked(name: str, size: int, packed: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {size_text(MAX_UNPACKED_BYTES)}. {_REMEDY}"
        )
    if size > max(_RATIO_APPLIES_FROM, _MAX_RATIO * packed):
        raise InputError(
            f"{name} unpacks to more than the limit of {_MAX_RATIO} times its size, which no real "
            "table does. If it is one, unpack it yourself and give that file."
        )


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} has more than the limit of {MAX_ROWS:,} rows. Export fewer years."
        )


def check_forecast(name: str, rows: int, size: int, share_read: float) -> None:
    """Refuse early a file that is, at this pace, far over a limit."""
    if size < _FORECAST_FROM:
        return
    if rows / share_read > _FORECAST_MARGIN * MAX_ROWS:
        raise InputError(
            f"{name} has about {rows / share_read / 1e6:.0f} million rows, over the limit of "
            f"{MAX_ROWS:,}. Export fewer years."
        )
    whole = int(size / share_read / _FORECAST_MARGIN)
    check_unpacked(name, whole, whole)


def check_columns(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, over the limit of {MAX_COLUMNS:,}. "
            "Export one incident a row, with fewer columns."
        )


def check_record(name: str, size: int) -> None:
    if size > MAX_RECORD_BYTES:
        raise InputError(
            f"{name} has a line longer than the limit of {size_text(MAX_RECORD_BYTES)}, so it is "
            "damaged or not a table. Export it again, with one incident a line."
        )


def check_shapes(name: str, size: int) -> None:
    if size > MAX_SHAPES_BYTES:
        raise InputError(
            f"{name} is over the limit of {size_text(MAX_SHAPES_BYTES)} for a file of shapes. "
            "Simplify them, or clip them to the city."
        )
