"""CSV and its kin. Arrow parses each regular block; Python's csv module mends the others."""

import csv
import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice
from statistics import median_high
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.header import SEARCHED_ROWS, find_header
from crimeclock.incidents.formats.source import MALFORMED, Source, distinct_names, rows_to_table

_SEPARATORS = "\t;|,"  # on a tie the comma loses, as it may be a decimal mark
_OPENING_BYTES = 2**19
_SMALLEST_PIECE = 2**16
_CODE_FENCE = re.compile(rb"^```\w*$", re.MULTILINE)

csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.MAX_RECORD_BYTES))


@dataclass(frozen=True)
class Layout:
    separator: str
    width: int


def open_delimited(text: Iterator[bytes], name: str) -> Source:
    blocks = _whole_records(text, name)
    first = next((block for block in blocks if block.strip()), None)
    if first is None:
        raise InputError(f"{name} is empty. Export the data again.")
    lines = _lines(first[:_OPENING_BYTES].decode(errors="ignore"))
    separator = _separator(lines)
    reader = _reader(lines, separator)
    rows, ends = zip(
        *((row, reader.line_num) for row in islice(reader, 2 * SEARCHED_ROWS)), strict=True
    )
    limits.check_columns(name, max(map(len, rows)))
    header, start = find_header(rows)
    skipped = len("".join(lines[: ends[start - 1]]).encode()) if start else 0
    layout = Layout(separator, len(header))
    body = chain([first[skipped:]], blocks)
    return Source(distinct_names(header), _parse_blocks(body, layout))


def _parse_blocks(blocks: Iterator[bytes], layout: Layout) -> Iterator[pa.Table]:
    """Each block is parsed while the next is unpacked: both let go of the interpreter's lock."""
    with ThreadPoolExecutor(1) as parser:
        parsing = parser.submit(parse_block, next(blocks), layout)
        for block in blocks:
            parsed, parsing = parsing, parser.submit(parse_block, block, layout)
            yield parsed.result()
        yield parsing.result()


def _whole_records(text: Iterator[bytes], name: str) -> Iterator[bytes]:
    rest = b""
    for block in text:
        block = rest + block
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"`" in block:
            block = _CODE_FENCE.sub(b"", block)
        cut = _last_record_end(block)
        rest = block[cut:]
        limits.check_record(name, len(rest))
        if cut:
            yield block[:cut]
    if rest:
        yield rest


def _last_record_end(block: bytes) -> int:
    """Just past the last line end that is outside quotes."""
    last = end = block.rfind(b"\n") + 1
    quotes = block.count(b'"', 0, end)
    for _ in range(200):
        if quotes % 2 == 0:
            return end
        earlier = block.rfind(b"\n", 0, end - 1) + 1
        quotes -= block.count(b'"', earlier, end)
        end = earlier
    return last  # a stray quote, as in 5" blade, has upset the count


def _lines(text: str) -> list[str]:
    return io.StringIO(text, newline="\n").readlines()


def _reader(lines: list[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0]):
        return declared[1]

    def merit(separator: str) -> tuple[bool, int]:
        rows = [row for row in islice(_reader(lines, separator), SEARCHED_ROWS) if any(row)] or [[]]
        width = median_high(map(len, rows))
        # Decimal commas can outnumber the real separators, but they never split the header.
        return width > 1 and len(find_header(rows)[0]) > 1, width

    present = [mark for mark in _SEPARATORS if any(mark in line for line in lines[:SEARCHED_ROWS])]
    if len(present) > 1:
        regular = [mark for mark in present if mark != "," and merit(mark) >= (True, 3)]
        return max(regular or present, key=merit)
    return present[0] if present else ","


def parse_block(block: bytes, layout: Layout) -> pa.Table:
    padded_quotes = f'{layout.separator} "'.encode() in block[:_OPENING_BYTES]
    table = None if padded_quotes else _parse_regular(block, layout)
    if table is not None:
        return table
    # One odd row should send only its neighbours, not the whole block, down the slow path.
    cut = _last_record_end(block[: len(block) // 2]) if len(block) > _SMALLEST_PIECE else 0
    if not cut or padded_quotes:
        return parse_irregular(block, layout)
    return pa.concat_tables([parse_block(block[:cut], layout), parse_block(block[cut:], layout)])


def _parse_regular(block: bytes, layout: Layout) -> pa.Table | None:
    names = [str(position) for position in range(layout.width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(block) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(delimiter=layout.separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) < block.count(b"\n"):
        for column in table.columns:
            cells = column.filter(pc.match_substring(column, "\n")).to_pylist()
            if any(_holds_rows(cell, layout) for cell in cells):
                return None
    return table


def _holds_rows(cell: str, layout: Layout) -> bool:
    """Whether a quote that was never closed has swallowed the rows after it."""
    lines = cell.split("\n")[1:]
    needed = layout.width - 1
    return (
        bool(lines)
        and cell.count(layout.separator) >= needed
        and all(line.count(layout.separator) >= needed for line in lines[:-1] if line)
        and bool(re.search(r"\d[.,]\d{3}", cell))
    )


def parse_irregular(block: bytes, layout: Layout) -> pa.Table:
    """Pad short rows, trim empty extra fields, and mark rows that cannot be lined up."""
    lines = _lines(block.decode())
    rows: list[list[str]] = []
    reader, start, position = _reader(lines, layout.separator), 0, 0
    while (row := next(reader, None)) is not None:
        first, position = position, start + reader.line_num
        runaway = position > first + 1 and (
            any(row[layout.width :]) or any(_holds_rows(cell, layout) for cell in row)
        )
        if runaway:
            row = lines[first].rstrip("\n").replace('"', "").split(layout.separator)
            start = position = first + 1
            reader = _reader(lines[start:], layout.separator)
        # A last line that is both short and unended was cut off, perhaps in mid-number.
        cut_off = 1 < len(row) < layout.width and not lines[position - 1].endswith("\n")
        if cut_off or any(cell.strip() for cell in row[layout.width :]):
            rows.append([MALFORMED] * layout.width)
        elif row:
            rows.append(row[: layout.width] + [""] * (layout.width - len(row)))
    return rows_to_table(rows, layout.width)
