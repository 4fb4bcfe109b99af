"""What every format turns into: named columns of text, a batch of rows at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

GEOMETRY_COLUMNS = ("geometry x", "geometry y")
BATCH_ROWS = 20_000


@dataclass
class Tally:
    """The lines of a text file, counted while it is read."""

    lines: int = 0
    heading: int = 0  # the header and whatever is above it
    empty: int = 0  # or repeats of the header
    continued: int = 0  # those that carry on a field of the line before
    mended: int = 0  # rows whose quotes, separators or line breaks were put right


@dataclass
class Source:
    names: list[str]  # distinct and never empty
    batches: Iterator[pa.Table]  # columns in the order of `names`; empty text for no value
    crs: str | None = None  # of the geometry columns, where the file states it
    parts: list[str] = field(default_factory=list)  # the sheets or layers on offer
    part: str | None = None  # the one that is read
    guessed_encodings: list[str] = field(default_factory=list)  # filled in while reading
    warnings: list[str] = field(default_factory=list)  # and so are these
    tally: Tally = field(default_factory=Tally)
    share_read: Callable[[], float] = lambda: 1.0  # where the size is not known beforehand
    forces_utc: bool = False  # its format marks every time as UTC, whatever it is
    simulated: bool = False  # this and the period are known only of a saved data set
    period: tuple[date, date] | None = None


def distinct_names(header: Iterable[str]) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        name = " ".join(cell.replace("\ufeff", "").split()) or f"column {position}"
        while name in names:
            name = f"{name} ({position})"
        names[name] = None
    return list(names)


def text_table(columns: Iterable[Any]) -> pa.Table:
    arrays = [as_text(column) for column in columns]
    return pa.table(arrays, names=[str(position) for position in range(len(arrays))])


def rows_to_table(rows: Sequence[Sequence[str]], width: int) -> pa.Table:
    columns = zip(*rows, strict=True) if rows else [()] * width
    return text_table(pa.array(column, pa.string()) for column in columns)


def as_text(column: Any) -> Any:
    """A typed Arrow column as a CSV file would spell it. Zoned times keep their offset."""
    if pa.types.is_duration(column.type):
        seconds = pc.cast(column, pa.duration("s"), safe=False).cast(pa.int64())
        column = pc.divide(seconds.cast(pa.float64()), 86_400)
    try:
        return pc.fill_null(pc.cast(column, pa.string()), "")
    except pa.ArrowException:  # nested or binary
        return pa.array([_spell(value) for value in column.to_pylist()], pa.string())


def _spell(value: object) -> str:
    return "" if value is None else value.hex() if isinstance(value, bytes) else str(value)
