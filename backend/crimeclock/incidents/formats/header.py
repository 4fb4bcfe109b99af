"""Which row holds the column names, below any titles and notes."""

import re
from collections.abc import Sequence

from crimeclock.incidents.values.vocabulary import is_familiar

SEARCHED_ROWS = 100

_VALUE = re.compile(r"[-+−(]?\d[\d\s.,:/()TZ+-]*([AP]M)?|POINT ?\(.*", re.IGNORECASE)


def find_header(rows: Sequence[Sequence[str]]) -> tuple[list[str], int]:
    """The names, empty if the file has none, and the index of the first row below them."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows[:SEARCHED_ROWS]]
    widest = max(map(len, filled), default=0)
    values, is_data = [], []
    for row in filled:
        values.append(sum(bool(_VALUE.fullmatch(cell)) for cell in row))
        is_data.append(values[-1] >= 2 and 2 * len(row) > widest)
        if is_data[-1]:
            break

    def merit(index: int) -> float:
        cells = set(filled[index])
        return len(cells) + 2 * sum(map(is_familiar, cells)) - 4 * values[index]

    # A header can hold a few numbers, such as years, so the first row like data is tried too.
    first_data = is_data.index(True) if any(is_data) else len(filled) - 1
    best = max(range(first_data + 1), key=merit)
    if is_data[best] and sum(map(is_familiar, filled[best])) < max(3, values[best]):
        return [""] * len(rows[first_data]), first_data
    if any(is_data) and len(filled[best]) < 2:
        return [""] * len(rows[first_data]), first_data
    return list(rows[best]), best + 1
