"""What a sample of one column looks like. Each distinct value is looked at once."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.incidents.values.cells import Text, distinct, is_blank
from crimeclock.incidents.values.letters import holds_digits
from crimeclock.incidents.values.numbers import plain_numbers
from crimeclock.incidents.values.vocabulary import Words
from crimeclock.incidents.values.words import words_of

_JUDGED_VALUES = 60


@dataclass(eq=False)
class Column:
    name: str
    cells: Text
    _shares: dict[str, float] = field(default_factory=dict, init=False, repr=False)

    def says(self, words: Words) -> bool:
        return words.found_in(self.words)

    @cached_property
    def words(self) -> str:
        return words_of(self.name)

    @cached_property
    def values(self) -> Text:
        """The cells that are not blank."""
        return self.cells if self.is_filled.all() else self.cells.filter(self.is_filled)

    @cached_property
    def is_filled(self) -> BoolArray:
        return ~is_blank(self.cells)

    @property
    def distinct(self) -> Text:
        """The values, each once, in order of appearance."""
        return self._encoded[0]

    @cached_property
    def _encoded(self) -> tuple[Text, IntArray]:
        return distinct(self.values)

    def by_row(self, numbers: FloatArray) -> FloatArray:
        """One number for each value, as one for each cell. NaN stands for a blank."""
        spread = np.full(len(self.cells), np.nan)
        spread[self.is_filled] = numbers
        return spread

    def saying(self, words: Words) -> float:
        """Of the values, those with one of these words."""
        found = sum(count for value, count in self._commonest if words.found_in(value))
        return found / max(1, sum(count for _, count in self._commonest))

    @cached_property
    def _commonest(self) -> list[tuple[str, int]]:
        values, counts = self.distinct.to_pylist(), np.bincount(self._encoded[1])
        order = np.argsort(-counts, kind="stable")[:_JUDGED_VALUES].tolist()
        return [(words_of(values[at]), int(counts[at])) for at in order]

    @property
    def filled(self) -> float:
        return len(self.values) / len(self.cells)

    @property
    def variety(self) -> int:
        return len(self.distinct)

    @cached_property
    def has_any_digit(self) -> bool:
        return holds_digits(self.values)

    @cached_property
    def numbers(self) -> FloatArray:
        if not self.has_any_digit:
            return np.zeros(0)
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
        if pattern not in self._shares:
            self._shares[pattern] = self._share_of(pc.match_substring_regex(self.distinct, pattern))
        return self._shares[pattern]

    def share_as_long_as(self, letters: int) -> float:
        return self._share_of(pc.utf8_length(self.distinct).to_numpy() >= letters)

    def _share_of(self, distinct_flags: BoolArray) -> float:
        flags = np.asarray(distinct_flags).take(self._encoded[1])
        return int(np.count_nonzero(flags)) / max(len(flags), 1)

    def is_between(self, low: int, high: int) -> bool:
        inside = (self.numbers >= low) & (self.numbers <= high)
        return self.is_numeric and bool(inside.mean() >= 0.8)
