"""Whether the line breaks that Arrow found in cells belong there, or follow an unclosed quote."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.incidents.formats.fields import Layout
from crimeclock.incidents.formats.mending import split_lines, swallows_a_row
from crimeclock.incidents.values.letters import holds


def are_within_fields(breaks: int, table: pa.Table, block: bytes, layout: Layout) -> bool:
    """Whether so many breaks continue fields of `table`, parsed from `block`, and hide no row."""
    extra_lines, crowded, quoted = np.zeros(len(table), int), np.zeros(len(table), bool), False
    for column in table.columns:
        if not any(holds(chunk, "\n") for chunk in column.chunks):
            continue
        counts = pc.count_substring(column, "\n").to_numpy()
        cells = column.filter(counts > 0)
        extra_lines += counts
        separators = pc.count_substring(cells, layout.separator).to_numpy()
        crowded[counts > 0] |= separators >= layout.usual - 1
        quoted = quoted or any(holds(chunk, '"') for chunk in cells.chunks)
    if extra_lines.sum() != breaks:
        return False
    if (quoted or crowded.any()) and not is_strictly_quoted(block, layout.separator):
        return False
    # Only a cell with a row's worth of separators can hold a row.
    lines = split_lines(block.decode()) if crowded.any() else []
    ends = np.cumsum(1 + extra_lines)[crowded]
    spans = zip(ends - 1 - extra_lines[crowded], ends, strict=True)
    return not any(swallows_a_row(lines[start:end], layout) for start, end in spans)


def is_strictly_quoted(block: bytes, separator: str) -> bool:
    """Whether every quote opens a field, closes one, or is doubled within one."""
    letters = np.frombuffer(b"\n" + block + b"\n", np.uint8)
    quotes = np.flatnonzero(letters == ord('"'))
    outside = np.concatenate([letters[quotes[::2] - 1], letters[quotes[1::2] + 1]])
    return len(quotes) % 2 == 0 and bool(np.isin(outside, list(f'"\n{separator}'.encode())).all())
