"""Files joined end to end, whose headers may give the same columns in different orders."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.incidents.formats.source import Source
from crimeclock.incidents.values.letters import trimmed

_WARNING = (
    "The header comes again further down with its columns in another order, as in files joined "
    "end to end. The rows below it were read in that order."
)


def in_first_order(source: Source) -> Iterator[pa.Table]:
    """The batches, with the rows under each later header put in the order of the first."""
    names = pc.ascii_lower(pa.array(source.names, pa.string())).to_pylist()
    order = usual = list(range(len(names)))
    for batch in source.batches:
        start = 0
        for row, header in _headers(batch, names):
            if (found := [header.index(name) for name in names]) != order:
                yield _reordered(batch[start:row], order)
                start, order = row, found
                source.warnings += [_WARNING] * (_WARNING not in source.warnings)
        yield batch[start:] if order == usual else _reordered(batch[start:], order)


def _headers(batch: pa.Table, names: list[str]) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold each of the names once."""
    if len(set(names)) < len(names):
        return
    rows, known = np.arange(len(batch)), pa.array(names, pa.string())
    for column in batch.columns:
        cells = trimmed(column if len(rows) == len(batch) else column.take(rows))
        rows = rows[np.asarray(pc.is_in(pc.ascii_lower(cells), known))]
        if not len(rows):
            return
    columns = (pc.ascii_lower(trimmed(column.take(rows))).to_pylist() for column in batch.columns)
    for row, *header in zip(rows.tolist(), *columns, strict=True):
        if len(set(header)) == len(names):
            yield row, header


def _reordered(batch: pa.Table, order: list[int]) -> pa.Table:
    return batch.select(order).rename_columns(batch.column_names)
