"""What a sample of one column looks like."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.columns.vocabulary import Words
from crimeclock.incidents.values.cells import Text, is_blank, mask
from crimeclock.incidents.values.numbers import plain_numbers
from crimeclock.incidents.values.words import words_of

_JUDGED_VALUES = 60


@dataclass(eq=False)
class Column:
    name: str
    cells: Text

    def says(self, words: Words) -> bool:
        return words.found_in(self.words)

    @cached_property
    def words(self) -> str:
        return words_of(self.name)

    @cached_property
    def values(self) -> Text:
        """The cells that are not blank."""
        return self.cells.filter(self._is_filled)

    @cached_property
    def _is_filled(self) -> BoolArray:
        return ~is_blank(self.cells)

    def by_row(self, numbers: FloatArray) -> FloatArray:
        """One number for each value, as one for each cell. NaN stands for a blank."""
        spread = np.full(len(self.cells), np.nan)
        spread[self._is_filled] = numbers
        return spread

    def saying(self, words: Words) -> float:
        """Of the values, those with one of these words."""
        found = sum(count for value, count in self._commonest if words.found_in(value))
        return found / max(1, sum(count for _, count in self._commonest))

    @cached_property
    def _commonest(self) -> list[tuple[str, int]]:
        counts = Counter(self.values.to_pylist()).most_common(_JUDGED_VALUES)
        return [(words_of(value), count) for value, count in counts]

    @property
    def filled(self) -> float:
        return len(self.values) / len(self.cells)

    @cached_property
    def variety(self) -> int:
        return len(self.values.unique())

    @cached_property
    def numbers(self) -> FloatArray:
        if mask(pc.ascii_is_alpha(pc.utf8_slice_codeunits(self.values, 0, 1))).all():
            return np.zeros(0)  # which spares words the slower parsing
        numbers = plain_numbers(self.values)
        return numbers[np.isfinite(numbers)]

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) > len(self.values) / 2

    def quoted(self) -> str:
        """The name and a value, for a message."""
        if not len(self.values):
            return f"{self.name!r} is empty"
        return f"{self.name!r} has {self.values[0].as_py()[:40]!r}"

    def share(self, pattern: str) -> float:
        """Of the values, those that match."""
        if r"\p" in pattern and self._is_ascii:  # a class of all letters is slow to compile
            pattern = pattern.replace(r"\pL", "[A-Za-z]").replace(r"\p{Han}", "一")
        matches = mask(pc.match_substring_regex(self.values, pattern))
        return float(matches.mean()) if len(matches) else 0.0

    @cached_property
    def _is_ascii(self) -> bool:
        return bool(mask(pc.string_is_ascii(self.values)).all())

    def is_between(self, low: int, high: int) -> bool:
        inside = (self.numbers >= low) & (self.numbers <= high)
        return self.is_numeric and bool(inside.mean() >= 0.8)
