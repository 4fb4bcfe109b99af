"""Lines that are not plain CSV. Each starts a row, sound or marked, or truly continues a field."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement

import pyarrow as pa

from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.fields import WHOLE, WORDS, Layout, kind_of
from crimeclock.incidents.formats.source import Tally, rows_to_table
from crimeclock.incidents.values.cells import MALFORMED

_MOST_BREAKS = 5  # in one row's unquoted fields
_MOST_SPARE = 4  # separators in one row's unquoted fields

csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.MAX_RECORD_BYTES))


def split_lines(text: str) -> list[str]:
    return io.StringIO(text, newline="\n").readlines()


def quoted_rows(lines: list[str], start: int, separator: str) -> Iterator[tuple[list[str], int]]:
    """Rows from the line `start`, each with the line after it, until a quote is out of place."""
    rest = map(lines.__getitem__, range(start, len(lines)))
    reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            yield row, start + reader.line_num
    except csv.Error:
        return


def readings(line: str, separator: str) -> Iterator[list[str]]:
    """The ways to split one line whose quotes may be wrong, likeliest first."""
    line = line.rstrip("\n")
    if '"' not in line:
        yield line.split(separator)
        return
    forms = _field_forms(separator)
    for field, text in (*((form, line) for form in forms), (forms[0], line + '"')):
        row = [
            quoted.replace('""', '"') or bare.strip().strip('"')
            for quoted, bare in field.findall(text + separator)
        ]
        # A spreadsheet that did not split a line saves it as one quoted field.
        wrapped = not any(row[1:]) and row[0].count(separator) >= 2 and '"' not in line[1:2]
        yield next(csv.reader(row[:1], delimiter=separator)) if wrapped else row
    yield line.replace('"', "").split(separator)


@cache
def _field_forms(separator: str) -> list[re.Pattern[str]]:
    """Quotes within quotes are doubled, as they should be, or else escaped or left bare."""
    mark = re.escape(separator)
    insides = (r'(?:[^"]|"")*+', r'(?:[^"\\]|\\.)*+', r".{0,2000}?")
    return [re.compile(rf' *"({inside})" *{mark}|([^{mark}]*){mark}') for inside in insides]


def parse_irregular(block: bytes, layout: Layout, tally: Tally | None = None) -> pa.Table:
    """Pad short rows, mend what can be read in one way only, and mark the other rows."""
    lines, tally = split_lines(block.decode()), tally or Tally()
    rows: list[list[str]] = []
    position = 0
    while position < len(lines):
        for row, end in quoted_rows(lines, position, layout.separator):
            if end - position > 1 or not len(row) == layout.usual <= layout.width:
                if not _is_sound(row, lines[position:end], layout):
                    break
                tally.continued += end - position - 1
            rows.append(row)
            position = end
        if position < len(lines):
            mended, taken = _mend(lines[position : position + 1 + _MOST_BREAKS], layout)
            rows.append(mended or [MALFORMED] * layout.width)
            tally.continued += taken - 1
            only_short = mended and len(mended) < layout.usual and '"' not in lines[position]
            tally.mended += bool(mended) and not only_short
            position += taken
    width = layout.width
    even = [row if len(row) == width else row[:width] + [""] * (width - len(row)) for row in rows]
    return rows_to_table(even, width)


def _is_sound(row: list[str], lines: list[str], layout: Layout) -> bool:
    if len(lines) > 1:
        usual = len(row) == layout.usual and not layout.overflows(row)
        return not swallows_a_row(lines, layout) and (usual or _is_whole(row, layout))
    if len(row) < layout.usual:
        if not any(cell.strip() for cell in row):
            return True
        # A last line that is both short and unended was cut off, perhaps in mid-number.
        complete = len(row) > max(layout.telling, default=0) and lines[0].endswith("\n")
        return complete and layout.lines_up(row)
    return not layout.overflows(row) if len(row) == layout.usual else layout.lines_up(row)


def swallows_a_row(lines: list[str], layout: Layout) -> bool:
    """Whether the lines of one quoted row are several incidents."""
    # The later lines first: they are seldom like a row, and then the first need not be split.
    later = sum(_is_record(line, layout) for line in lines[1:])
    return later > 1 or (later == 1 and _is_record(lines[0], layout))


def _is_record(line: str, layout: Layout) -> bool:
    return line.count(layout.separator) > 1 and any(
        map(layout.is_record, readings(line, layout.separator))
    )


def _is_whole(row: list[str], layout: Layout) -> bool:
    return layout.lines_up(row) and layout.is_record(row)


def _mend(lines: list[str], layout: Layout) -> tuple[list[str] | None, int]:
    """The row that starts at the first line, if it can be told, and the lines that it takes."""
    ways = list(readings(lines[0], layout.separator))
    for row in ways:
        if any(cell.count(layout.separator) >= layout.usual - 1 for cell in row):
            continue  # two rows on one line, with the second inside a field
        if len(row) == layout.usual and (layout.lines_up(row) or layout.is_record(row)):
            return None if layout.overflows(row) else row, 1
    if len(ways[0]) < layout.usual:
        for taken in range(2, len(lines) + 1):
            if _is_record(lines[taken - 1], layout) and _is_record(lines[0], layout):
                break
            joined = " ".join(line.rstrip("\n") for line in lines[:taken])
            row = next(readings(joined, layout.separator))
            if (
                len(row) == layout.usual
                and _is_whole(row, layout)
                and _joins(lines[:taken], layout)
            ):
                return row, taken
        ended = lines[0].endswith("\n")
        return (ways[0] if ended and _is_whole(ways[0], layout) else None), 1
    return _with_separators_inside(ways[0], layout), 1


def _joins(lines: list[str], layout: Layout) -> bool:
    """False if the last line is a whole row, which the lines before it only precede."""
    return len(next(readings(lines[-1], layout.separator))) < layout.usual


def _with_separators_inside(row: list[str], layout: Layout) -> list[str] | None:
    """Join fields again where that puts each value in a column like it, if one way does best."""
    spare = len(row) - layout.usual
    free = [at for at in range(layout.usual) if at not in layout.telling]
    if not layout.telling or not 0 < spare <= _MOST_SPARE:
        return None
    # Two fields with a separator each are tried only where the choices are few.
    several = spare == 2 and len(free) <= 12
    choices = combinations_with_replacement(free, 2) if several else ((at,) * spare for at in free)
    scored = []
    for places in choices:
        joined = list(row)
        pieces = []
        for at in places:
            pieces += joined[at : at + 2]
            joined[at : at + 2] = [joined[at] + layout.separator + joined[at + 1]]
        if _is_whole(joined, layout) and set(map(kind_of, pieces)) <= {WORDS, WHOLE}:
            known = sum(
                seen[cell.strip()] > 1 for cell, seen in zip(joined, layout.seen, strict=True)
            )
            scored.append((known, joined))
    scored.sort(reverse=True)
    if not scored or (len(scored) > 1 and scored[0][0] == scored[1][0]):
        return None
    return scored[0][1]
