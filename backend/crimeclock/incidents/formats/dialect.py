"""A text file's separator, header and usual row, from its first lines."""

import re
from collections import Counter
from dataclasses import dataclass

from crimeclock.incidents.formats.fields import DECIMAL, POINT, STAMP, WHOLE, WORDS, Layout
from crimeclock.incidents.formats.header import SEARCHED_ROWS, find_header
from crimeclock.incidents.formats.mending import quoted_rows, readings
from crimeclock.incidents.values import vocabulary as v

_SEPARATORS = "\t;|,"  # on a tie the comma loses, as it may be a decimal mark
_MOST_UNNAMED = 12
_AXIS = 10  # misfits: a coordinate under the wrong name spoils an alignment, as nothing else does


@dataclass
class Opening:
    header: list[str]
    lines: int  # down to the end of the header
    layout: Layout
    warning: str | None = None


def read_opening(lines: list[str]) -> Opening:
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0]):
        marks = [declared[1]]
    else:
        lined = Counter(
            mark for line in lines[:SEARCHED_ROWS] for mark in _SEPARATORS if mark in line
        )
        most = max(lined.values(), default=0)
        marks = [mark for mark in _SEPARATORS if 4 * lined[mark] > most] or [","]
    openings = [_opening(lines, mark) for mark in marks]
    return _aligned(max(openings, key=_merit) if len(openings) > 1 else openings[0])


def _opening(lines: list[str], separator: str) -> Opening:
    rows: list[list[str]] = []
    ends = [0]
    while len(rows) < 2 * SEARCHED_ROWS and (position := ends[-1]) < len(lines):
        row, end = next(quoted_rows(lines, position, separator), ([], position + 1))
        swallowed = end > position + 1 and any(
            "\n" in cell and cell.count(separator) >= len(row) - 1 for cell in row
        )
        if swallowed or not any(row[1:]):
            row, end = next(readings(lines[position], separator)), position + 1
        rows.append(row)
        ends.append(end)
    header, start = find_header(rows)
    body = [row for row in rows[start:] if any(row) and row != header]
    lengths = Counter(map(len, body))
    usual = max(lengths, key=lambda n: (lengths[n], n == len(header)), default=len(header))
    if 4 * lengths[len(header)] >= lengths[usual]:
        usual = len(header)
    if not any(header):
        header = [""] * max(usual, len(header))
    examples = [row for row in body if len(row) == usual]
    return Opening(header, ends[start], Layout(separator, len(header), examples))


def _merit(opening: Opening) -> tuple[bool, bool, int, int]:
    """The true separator splits the header into names, and the rows into dates and numbers."""
    layout = opening.layout
    if min(layout.usual, layout.width) < 2:
        return False, False, 0, 0
    values = sum(1 if layout.kinds[at] == {WHOLE} else 3 for at in layout.telling)
    return True, sum(map(v.is_familiar, opening.header)) >= 2, values, layout.usual


def _aligned(opening: Opening) -> Opening:
    """Where the header is longer or shorter than the rows, put each name over values like it."""
    header, layout = opening.header, opening.layout
    spare = layout.usual - len(header)
    if not spare or abs(spare) > _MOST_UNNAMED or not any(header):
        return opening
    places = range(min(layout.usual, len(header)), -1, -1)  # the end first, which wins a tie
    headers = [header[:at] + [""] * spare + header[at + max(0, -spare) :] for at in places]
    if spare == 1 and _numbers_the_rows(layout) and not v.says(header[0], v.KEY):
        headers.insert(0, headers.pop())
    best = min(headers, key=lambda names: (_misfits(names, layout), -_axes(names)))
    at_the_end = best[: len(header)] == header[: len(best)]
    if _misfits(best, layout) >= _AXIS or (at_the_end and not any(layout.kinds[len(header) :])):
        return opening
    warning = (
        f"The header has {len(header)} names and the rows have {layout.usual} fields. The names "
        "were matched to the fields by their values: check the columns."
    )
    return Opening(
        best, opening.lines, Layout(layout.separator, len(best), layout.examples), warning
    )


def _axes(names: list[str]) -> int:
    return sum(v.says(name, v.AXES) for name in names)


def _numbers_the_rows(layout: Layout) -> bool:
    """R writes row numbers with no name above them."""
    return [row[0] for row in layout.examples[:3]] in (["1", "2", "3"], ["0", "1", "2"])


def _misfits(names: list[str], layout: Layout) -> int:
    """How many names of coordinates, dates and offences stand over other kinds of value."""
    count = 0
    for name, kinds, seen in zip(names, layout.kinds, layout.seen, strict=False):
        if not kinds:
            continue
        if v.says(name, v.LONGITUDE) or v.says(name, v.LATITUDE):
            count += _AXIS * (not kinds & {DECIMAL, POINT})
        elif v.says(name, v.EASTING) or v.says(name, v.NORTHING):
            fits = DECIMAL in kinds or (WHOLE in kinds and max(map(len, seen)) > 4)
            count += (1 if name.lower() in ("e", "n") else _AXIS) * (not fits)
        elif v.says(name, v.DATE) or v.says(name, v.TIME):
            digits = any(letter.isdigit() for cell in seen for letter in cell)
            count += STAMP not in kinds and (DECIMAL in kinds or not digits)
        elif v.says(name, v.OFFENCE) or v.says(name, v.KIND):
            count += not kinds & {WORDS, WHOLE}
    return count
