"""A source's rows: a sample of every column to choose from, then the chosen columns whole."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.later_headers import in_first_order
from crimeclock.incidents.formats.source import Source
from crimeclock.incidents.values.cells import MALFORMED, Text, mask
from crimeclock.incidents.values.letters import letters_of, trimmed

_SAMPLE_ROWS = 500
_MOST_LOOKED_UP = 20_000
_SAMPLED_BYTES = 96 * 2**20  # sorted files start with odd rows, so the sample reaches well in


class Rows:
    """Reads a source once. Empty rows and repeats of the header are not rows."""

    def __init__(self, source: Source, name: str) -> None:
        self._names, self._file = source.names, name
        self._batches = self._rows(source)
        self._head: list[pa.Table] = []
        size = 0
        for batch in self._batches:
            self._head.append(batch)
            if (size := size + batch.nbytes) > _SAMPLED_BYTES:
                break
        if not self._head:
            raise InputError(f"{name} has a header but no rows. Export the data again.")

    def first(self, count: int) -> list[list[str]]:
        columns = pa.concat_tables(self._head).slice(0, count).to_pydict().values()
        return [[cell.strip(MALFORMED) for cell in row] for row in zip(*columns, strict=True)]

    def sample(self) -> dict[str, Text]:
        total = sum(map(len, self._head))
        rows = np.sort(np.random.default_rng(0).choice(total, min(total, _SAMPLE_ROWS), False))
        parts = []
        for batch in self._head:
            parts.append(batch.take(rows[(rows >= 0) & (rows < len(batch))]))
            rows = rows - len(batch)
        table = pa.concat_tables(parts)
        sound = table.filter(pc.not_equal(table[0], MALFORMED))
        if 2 * len(sound) < len(table):
            raise InputError(
                f"Most rows of {self._file} have more fields, or fewer, than its header's "
                f"{len(self._names)}. A value with the separator in it, such as a decimal comma, "
                "needs quotes. Export it again with quotes, semicolons or tabs."
            )
        return {name: trimmed(sound[at]) for at, name in enumerate(self._names)}

    def rows_with(self, name: str, values: Text, names: list[str]) -> dict[str, Text]:
        """The columns `names`, in those of the rows read so far in which `name` has a value."""
        head = pa.concat_tables(self._head)
        cells = head[self._names.index(name)]
        if len(rows := np.flatnonzero(mask(pc.is_in(cells, values)))) < len(values):
            rows = np.flatnonzero(mask(pc.is_in(pc.utf8_trim_whitespace(cells), values)))
        wanted = np.zeros(len(head), bool)
        wanted[rows[:: 1 + len(rows) // _MOST_LOOKED_UP]] = True
        found = head.select([self._names.index(each) for each in names]).filter(wanted)
        return dict(zip(names, map(trimmed, found.columns), strict=True))

    def read(self, names: set[str], coded: Iterable[str] = ()) -> dict[str, Text]:
        """The columns in `coded` go to `self.codes`, dictionary encoded to save memory."""
        codes: dict[str, list[Any]] = {name: [] for name in coded}
        pieces: dict[str, list[Any]] = {name: [] for name in names}
        head, self._head = self._head, []
        for batch in chain((head.pop(0) for _ in range(len(head))), self._batches):
            for name in names:
                pieces[name].append(trimmed(batch[self._names.index(name)]))
            for name in codes:
                codes[name] += batch[self._names.index(name)].dictionary_encode().chunks
        self.codes = {name: _joined(codes.pop(name)) for name in list(codes)}
        return {name: _joined(pieces.pop(name)) for name in names}

    def _rows(self, source: Source) -> Iterator[pa.Table]:
        rows = size = 0
        for batch in in_first_order(source):
            rows, size = rows + len(batch), size + batch.nbytes - 4 * batch.num_columns * len(batch)
            limits.check_rows(self._file, rows)
            limits.check_unpacked(self._file, size, size)
            limits.check_forecast(self._file, rows, size, source.share_read())
            if len(filler := self._filler(batch)):
                source.tally.empty += len(filler)
                batch = batch.filter(~np.isin(np.arange(len(batch)), filler))
            if len(batch):
                yield batch

    def _filler(self, batch: pa.Table) -> IntArray:
        """The rows whose every cell is empty or repeats its column's name."""
        rows = np.arange(len(batch))
        for column, name in zip(batch.columns, self._names, strict=True):
            cells = trimmed(column if len(rows) == len(batch) else column.take(rows))
            spellings = pc.ascii_lower(pa.array(["", name, name.rsplit(" (", 1)[0]], pa.string()))
            lengths = np.diff(letters_of(cells)[1])
            fitting = np.isin(lengths, np.diff(letters_of(spellings)[1]), kind="sort")
            rows = rows[fitting][mask(pc.is_in(pc.ascii_lower(cells.filter(fitting)), spellings))]
            if not len(rows):
                break
        return rows


def _joined(pieces: list[Any]) -> Any:
    return pieces[0] if len(pieces) == 1 else pa.concat_arrays(pieces)
