"""Rows that omit their last fields, padded and judged a block at a time."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.incidents.formats.fields import Layout
from crimeclock.incidents.values.letters import letters_of

_NINES = np.arange(256, dtype=np.uint8)
_NINES[ord("0") : ord("9")] = ord("9")


def padded(block: bytes, separator: str, fields: int) -> tuple[bytes, IntArray] | None:
    """The block with `fields` on every line, and how many each had: 0 for an empty line."""
    if not block.endswith(b"\n") or not separator.isascii():
        return None
    letters = np.frombuffer(block, np.uint8)
    ends, marks = (np.flatnonzero(letters == ord(mark)) for mark in ("\n", separator))
    if b'"' in block:
        quotes = np.flatnonzero(letters == ord('"'))
        if np.any(np.searchsorted(quotes, ends) % 2):
            return None
        marks = marks[np.searchsorted(quotes, marks) % 2 == 0]
    counts = np.diff(np.searchsorted(marks, ends), prepend=0) + 1
    if counts.max() > fields:
        return None
    even = np.insert(letters, np.repeat(ends, fields - counts), ord(separator))
    return even.tobytes(), np.where(np.diff(ends, prepend=-1) == 1, 0, counts)


def all_line_up(table: pa.Table, counts: IntArray, layout: Layout) -> bool:
    """Whether every row of an unusual length is sound, as `Layout.lines_up` judges one."""
    odd = (counts != layout.usual) & (counts > 0)
    short = odd & (counts < layout.usual)
    if np.any(counts[short] <= max(layout.telling, default=0)):
        return False

    def any_cell(at: int, rows: BoolArray, fault: Callable[[int, str], bool]) -> bool:
        if not rows.any():
            return False
        cells = table[at].filter(rows).combine_chunks()
        shapes = _shapes(cells)
        faulty = [shape for shape in shapes.unique().to_pylist() if fault(at, shape)]
        if not faulty:
            return False
        # A shape does not tell a placeholder such as 0 from another number.
        values = cells.filter(pc.is_in(shapes, pa.array(faulty))).unique()
        return any(fault(at, value) for value in values.to_pylist())

    return not (
        any(any_cell(at, odd, layout.is_misfit) for at in layout.telling)
        or any(any_cell(at, short, layout.is_shifted) for at in layout.worded)
    )


def _shapes(cells: pa.Array) -> pa.Array:
    """Every digit as a nine, which leaves few distinct values."""
    letters, offsets = letters_of(cells)
    starts = pa.py_buffer((offsets - offsets[0]).astype(np.int32))
    return pa.StringArray.from_buffers(len(cells), starts, pa.py_buffer(_NINES[letters]))
