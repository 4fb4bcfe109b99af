"""The running account of an import, which becomes its report."""

import re
from collections.abc import Sequence

import numpy as np

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.incidents.addresses.names import is_address, without_numbers
from crimeclock.incidents.reporting.questions import Question
from crimeclock.incidents.reporting.report import Alternative, Dropped, Example, marks_of
from crimeclock.incidents.values.calendar_words import month_number
from crimeclock.incidents.values.cells import Text

_EXAMPLES = 3
_WORD = re.compile(r"[^\W\d_]{3,}")
_HARMLESS = {"point", "empty", "null", "none", "nan", "unknown", "redacted", "utc", "gmt", "total"}


class Account:
    def __init__(self, file: str, rows: int) -> None:
        self.file = file
        self.kept = np.ones(rows, bool)  # those with both a time and a place, so far
        self.counted = np.ones(rows, bool)  # those that are incidents, with or without them
        self.dropped: list[Dropped] = []
        self._lost: list[IntArray] = []
        self._lacking: list[tuple[Dropped, IntArray]] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.alternatives: list[Alternative] = []
        self.settled: dict[str, str] = {}  # options inferred here, for smaller files that follow

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def offer(self, alternative: Alternative, in_doubt: bool) -> None:
        (self.warnings if in_doubt else self.notes).append(alternative.text)
        self.alternatives.append(alternative)

    def drop(self, reason: str, rows: BoolArray, shown: Sequence[Text] = ()) -> None:
        """Each row counts under the first reason that drops it."""
        if len(lost := np.flatnonzero(rows & self.counted)):
            self.kept[lost] = self.counted[lost] = False
            self.dropped.append(_group(reason, lost, shown))
            self._lost.append(lost)
            self.need_a_row()

    def mark_dropped(self, cells: Sequence[Text]) -> None:
        for at, rows in enumerate(self._lost):
            marks = marks_of(*(text.take(rows).to_pylist() for text in cells))
            self.dropped[at] = self.dropped[at].model_copy(update={"marks": marks})

    def lack(self, reason: str, rows: BoolArray, shown: Sequence[Text] = ()) -> None:
        """These rows have no usable time, or no usable place, and are incidents all the same."""
        if len(lacking := np.flatnonzero(rows & self.kept)):
            self.kept[lacking] = False
            self._lacking.append((_group(reason, lacking, shown), lacking))

    @property
    def incomplete(self) -> tuple[Dropped, ...]:
        """What `lack` was told, without the rows that were dropped later."""
        groups = (
            Dropped(
                reason=group.reason,
                rows=self.counted[rows].sum(),
                examples=tuple(one for one in group.examples if self.counted[one.row - 1]),
            )
            for group, rows in self._lacking
        )
        return tuple(group for group in groups if group.rows)

    def need_a_row(self) -> None:
        if not self.kept.any():
            raise self._nothing_left()

    def _nothing_left(self) -> Question:
        groups = *(group for group, _ in self._lacking), *self.dropped
        reasons = "; ".join(f"{g.rows:,} with {g.reason} ({g.examples[0]})" for g in groups)
        return Question(
            f"No row of {self.file} has both a usable date and a usable place: {reasons}. "
            "Are the right columns chosen?",
            "columns",
            "Name them with --column ROLE=NAME.",
        )


def _group(reason: str, rows: IntArray, shown: Sequence[Text]) -> Dropped:
    examples = tuple(
        Example(row=row + 1, values=", ".join(_discreet(text[row].as_py()) for text in shown))
        for row in rows[:_EXAMPLES].tolist()
    )
    return Dropped(reason=reason, rows=len(rows), examples=examples)


def _discreet(value: str) -> str:
    """Reports are stored, and a cell that is not a time or a place may be a name or an address."""

    def hide(word: re.Match[str]) -> str:
        return word[0] if word[0].lower() in _HARMLESS or month_number(word[0]) else "…"

    shown = _WORD.sub(hide, value[:200])
    if shown != value[:200] or is_address(shown):
        shown = without_numbers(shown)
    return " ".join(shown.split())[:60] or "(empty)"
