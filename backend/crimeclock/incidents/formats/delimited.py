"""CSV and its kin. Arrow parses each regular block, and the others are mended line by line."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import chain, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.dialect import read_opening
from crimeclock.incidents.formats.fields import Layout
from crimeclock.incidents.formats.line_breaks import are_within_fields
from crimeclock.incidents.formats.mending import parse_irregular, split_lines
from crimeclock.incidents.formats.short_rows import all_line_up, padded
from crimeclock.incidents.formats.source import Source, Tally, distinct_names
from crimeclock.incidents.values.letters import holds

_OPENING_BYTES = 2**19
_SMALLEST_PIECE = 2**16
_CACHED_BYTES = 2**17  # that stay in the processor's cache
_LINES_SEARCHED = 200  # for the end of a record
_CODE_FENCE = re.compile(rb"^```\w*$", re.MULTILINE)


def open_delimited(text: Iterator[bytes], name: str) -> Source:
    tally = Tally()
    blocks = _whole_lines(text, name, tally)
    first = b""
    while _is_empty(first) and (block := next(blocks, None)) is not None:
        first += block
    start = len(first) - len(first.lstrip(b"\n"))
    if _is_empty(first):
        raise InputError(f"{name} is empty. Export the data again.")
    end = first.find(b"\n", start + _OPENING_BYTES) + 1 or len(first)
    lines = split_lines(first[start:end].decode())
    opening = read_opening(lines)
    limits.check_columns(name, max(opening.layout.width, opening.layout.usual))
    tally.heading = start + opening.lines
    skipped = start + len("".join(lines[: opening.lines]).encode())
    body = _whole_records(chain([first[skipped:]], blocks), opening.layout)
    source = Source(distinct_names(opening.header), _parse_blocks(body, opening.layout, tally))
    source.tally, source.warnings = tally, [opening.warning] if opening.warning else []
    return source


def _is_empty(text: bytes) -> bool:
    return not text or text.isspace()


def _parse_blocks(blocks: Iterator[bytes], layout: Layout, tally: Tally) -> Iterator[pa.Table]:
    """Each block is parsed while the next is unpacked: both let go of the interpreter's lock."""
    with ThreadPoolExecutor(1) as parser:
        parsing = parser.submit(parse_block, next(blocks, b""), layout, tally)
        for block in blocks:
            parsed, parsing = parsing, parser.submit(parse_block, block, layout, tally)
            yield parsed.result()
        yield parsing.result()


def _whole_lines(text: Iterator[bytes], name: str, tally: Tally) -> Iterator[bytes]:
    """Lines are counted here, apart from all parsing, so that the two can be compared."""
    rest = b""
    for block in chain(text, [None]):
        if block is None:
            whole, rest = rest, b""
        # A last carriage return waits for the line feed that may follow it.
        elif cut := block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1:
            whole, rest = b"".join((rest, memoryview(block)[:cut])), block[cut:]
        else:
            whole, rest = b"", rest + block
        limits.check_record(name, len(rest))
        if b"\r" in whole:
            whole = _with_line_feeds(whole)
        if whole:
            tally.lines += _count_lines(whole)
            yield _CODE_FENCE.sub(b" ", whole) if b"`" in whole else whole


def _with_line_feeds(block: bytes) -> bytes:
    letters = np.frombuffer(block, np.uint8)
    following = letters.take(np.flatnonzero(letters == ord("\r")) + 1, mode="clip")
    if np.all(following == ord("\n")):
        return block.replace(b"\r", b"")  # one byte is found much faster than two
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _count_lines(block: bytes) -> int:
    letters = np.frombuffer(block, np.uint8)
    pieces = (letters[at : at + _CACHED_BYTES] for at in range(0, len(block), _CACHED_BYTES))
    ends = sum(np.count_nonzero(piece == ord("\n")) for piece in pieces)
    return int(ends) + (block[-1:] not in b"\n")


def _whole_records(blocks: Iterator[bytes], layout: Layout) -> Iterator[bytes]:
    block = next(blocks)
    for following in blocks:
        cut = _last_record_end(block, len(block), layout)
        yield block[:cut]
        block = block[cut:] + following
    yield block


def _last_record_end(block: bytes, before: int, layout: Layout) -> int:
    """Just past a late record that is sound in itself, as one stray quote upsets any count."""
    record = _record_form(layout.separator, layout.usual)
    last = start = block.rfind(b"\n", 0, before) + 1
    for _ in range(_LINES_SEARCHED):
        if not start:
            break
        start = block.rfind(b"\n", 0, start - 1) + 1
        if found := record.match(block, start, last):
            return found.end()
    return last


@cache
def _record_form(separator: str, fields: int) -> re.Pattern[bytes]:
    mark = re.escape(separator)
    field = rf'(?: *"(?:[^"]++|"")*+"|[^"{mark}\n]*+)'
    return re.compile(rf"{field}(?:{mark}{field}){{{max(fields - 1, 0)}}}\n".encode())


def parse_block(block: bytes, layout: Layout, tally: Tally | None = None) -> pa.Table:
    tally = tally or Tally()
    # Arrow takes a quote after a space for text.
    mend_all = f'{layout.separator} "'.encode() in block[:_OPENING_BYTES]
    table = None if mend_all else _parse_regular(block, layout, tally)
    ragged = table is None and not mend_all and _is_ragged(block, layout)
    if ragged:
        table = _parse_padded(block, layout)
    if table is not None:
        return table
    # One odd row should send only its neighbours, not the whole block, down the slow path.
    cut = _last_record_end(block, len(block) // 2, layout) if len(block) > _SMALLEST_PIECE else 0
    if not cut or mend_all or ragged:
        return parse_irregular(block, layout, tally)
    return pa.concat_tables(parse_block(half, layout, tally) for half in (block[:cut], block[cut:]))


def _is_ragged(block: bytes, layout: Layout) -> bool:
    """Whether short rows are so common that no piece would be regular."""
    lines = [line for line in block[: _SMALLEST_PIECE // 4].split(b"\n")[:-1] if b'"' not in line]
    return sum(line.count(layout.separator.encode()) != layout.usual - 1 for line in lines) > 5


def _parse_padded(block: bytes, layout: Layout) -> pa.Table | None:
    """None unless each line is a sound row that lacks, at most, its last fields."""
    if layout.usual > layout.width or not (even := padded(block, layout.separator, layout.width)):
        return None
    table = _parse_regular(even[0], Layout(layout.separator, layout.width), Tally())
    if table is None or len(table) != len(even[1]) or not all_line_up(table, even[1], layout):
        return None
    return table


def _parse_regular(block: bytes, layout: Layout, tally: Tally) -> pa.Table | None:
    """None unless each line starts a row of the usual length, or plainly continues a field."""
    names = [str(position) for position in range(layout.usual)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(block) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(
                delimiter=layout.separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    continued = _count_lines(block) - len(table)
    spare = table.columns[layout.width :]
    if any(pc.any(pc.not_equal(pc.utf8_trim_whitespace(cells), "")).as_py() for cells in spare):
        return None
    if continued and not are_within_fields(continued, table, block, layout):
        return None
    if b'"' in block and any(_has_stray_quote(*pair, layout) for pair in pairwise(table.columns)):
        return None
    tally.continued += continued
    empty = [pa.repeat("", len(table))] * (layout.width - layout.usual)
    return pa.table([*table.columns[: layout.width], *empty], list(map(str, range(layout.width))))


def _has_stray_quote(before: pa.ChunkedArray, column: pa.ChunkedArray, layout: Layout) -> bool:
    """Arrow lets an unclosed quote end at the next field's opening one, which leaves its last."""
    if not any(holds(chunk, '"') for chunk in column.chunks):
        return False
    ended = pc.ends_with(column, '"')
    odd = pc.bit_wise_and(pc.count_substring(column.filter(ended), '"'), 1).cast(pa.bool_())
    return bool(
        pc.any(pc.and_(odd, pc.match_substring(before.filter(ended), layout.separator))).as_py()
    )
