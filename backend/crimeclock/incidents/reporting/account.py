"""The running account of an import, which becomes its report."""

import re
from collections.abc import Sequence

import numpy as np

from crimeclock.arrays import BoolArray
from crimeclock.incidents.addresses.names import is_address, without_numbers
from crimeclock.incidents.reporting.questions import Question
from crimeclock.incidents.reporting.report import Alternative, Dropped, Example
from crimeclock.incidents.values.calendar_words import month_number
from crimeclock.incidents.values.cells import Text

_EXAMPLES = 3
_WORD = re.compile(r"[^\W\d_]{3,}")
_HARMLESS = {"point", "empty", "null", "none", "nan", "unknown", "redacted", "utc", "gmt", "total"}


class Account:
    def __init__(self, file: str, rows: int) -> None:
        self.file = file
        self.kept = np.ones(rows, bool)
        self.dropped: list[Dropped] = []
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
        lost = np.flatnonzero(rows & self.kept)
        if not len(lost):
            return
        self.kept[lost] = False
        examples = tuple(
            Example(row=row + 1, values=", ".join(_discreet(text[row].as_py()) for text in shown))
            for row in lost[:_EXAMPLES].tolist()
        )
        self.dropped.append(Dropped(reason=reason, rows=len(lost), examples=examples))
        if not self.kept.any():
            raise self._nothing_left()

    def _nothing_left(self) -> Question:
        reasons = "; ".join(
            f"{group.rows:,} with {group.reason} ({group.examples[0]})" for group in self.dropped
        )
        return Question(
            f"No row of {self.file} has both a usable time and a usable place: {reasons}. "
            "Are the right columns chosen?",
            "columns",
            "Name them with --column ROLE=NAME.",
        )


def _discreet(value: str) -> str:
    """Reports are stored, and a cell that is not a time or a place may be a name or an address."""

    def hide(word: re.Match[str]) -> str:
        return word[0] if word[0].lower() in _HARMLESS or month_number(word[0]) else "…"

    shown = _WORD.sub(hide, value[:200])
    if shown != value[:200] or is_address(shown):
        shown = without_numbers(shown)
    return " ".join(shown.split())[:60] or "(empty)"
