"""What the rows of a text file look like, by which a doubtful line is judged."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

BLANK, WHOLE, DECIMAL, STAMP, POINT, WORDS = range(6)

_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_KINDS = {
    BLANK: re.compile(r"|-|n/?a|nan|null|none", re.I),
    WHOLE: re.compile(r"[-+]?9+"),
    DECIMAL: re.compile(r"[-+−]?9+([.,]9+)+(e[-+]?9+)?", re.I),
    STAMP: re.compile(r"9+[-/:.]\w+([-/:.,+ ]+\w+)*\.?"),
    POINT: re.compile(r"(point ?)?\(-?9+\.9+,? ?-?9+\.9+\)", re.I),
}
_RARE = 0.05  # of a column's values: a kind with fewer is a slip
_MOST_TELLING = 12  # columns, which bounds the cost of judging a line


def kind_of(cell: str) -> int:
    return _kind_of_shape(cell[:60].encode().translate(_NINES))


@lru_cache(maxsize=4096)
def _kind_of_shape(written: bytes) -> int:
    shape = written.decode().strip(' \t\n"')
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(shape)), WORDS)


@dataclass
class Layout:
    separator: str
    width: int  # of the header
    examples: Sequence[Sequence[str]] = field(default_factory=list)  # rows of the usual length

    @cached_property
    def usual(self) -> int:
        """The fields in most rows, which a ragged header does not tell."""
        return len(self.examples[0]) if self.examples else self.width

    @cached_property
    def kinds(self) -> list[set[int]]:
        """What each column usually holds, besides blanks."""
        found = []
        for column in zip(*self.examples, strict=True):
            counts = Counter(kind for kind in map(kind_of, column) if kind != BLANK)
            found.append({kind for kind, n in counts.items() if n > _RARE * counts.total()})
        return found

    @cached_property
    def telling(self) -> list[int]:
        """Columns of numbers, dates or points, in which a shifted field shows."""
        typed = [at for at, kinds in enumerate(self.kinds) if kinds and WORDS not in kinds]
        return sorted(typed, key=lambda at: self.kinds[at] == {WHOLE})[:_MOST_TELLING]

    @cached_property
    def worded(self) -> list[int]:
        """The columns of words that come just before numbers or dates."""
        return [at - 1 for at in self.telling if at and self.kinds[at - 1] == {WORDS}]

    @cached_property
    def seen(self) -> list[Counter[str]]:
        return [Counter(map(str.strip, column)) for column in zip(*self.examples, strict=True)]

    def agreement(self, row: Sequence[str]) -> tuple[int, int]:
        """How many telling fields are of their column's kind, and how many are not."""
        hits = misses = 0
        for at in self.telling:
            if at < len(row) and (kind := kind_of(row[at])) != BLANK:
                fits = kind in self.kinds[at] or not self.is_misfit(at, row[at])
                hits, misses = hits + fits, misses + (not fits)
        return hits, misses

    def is_misfit(self, at: int, cell: str) -> bool:
        # A placeholder such as 0 stands among decimals.
        return kind_of(cell) not in (BLANK, *self.kinds[at]) and cell.strip() not in ("0", "-1")

    def is_shifted(self, at: int, cell: str) -> bool:
        return self.kinds[at] == {WORDS} and kind_of(cell) in (DECIMAL, STAMP, POINT)

    def overflows(self, row: Sequence[str]) -> bool:
        return any(cell.strip() for cell in row[self.width :])

    def lines_up(self, row: Sequence[str]) -> bool:
        # A row that lacks a field has the numbers after it in columns of words.
        shifted = len(row) < self.usual and any(
            self.is_shifted(at, row[at]) for at in self.worded if at < len(row)
        )
        return not (shifted or self.overflows(row) or self.agreement(row)[1])

    def is_record(self, row: Sequence[str]) -> bool:
        """Whether these fields are an incident of their own, and not the rest of a note."""
        hits, misses = self.agreement(row)
        return hits >= max(1, min(2, len(self.telling))) and 4 * misses <= hits
