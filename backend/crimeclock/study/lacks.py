"""What a study's records lack, and so what its counts by cell and slot leave out."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.day_counts import NO_COUNTS, DayCounts
from crimeclock.days import Span

SPREAD = "Incidents with a from and a to time are spread evenly between the two."
FROM_TIME = "Incidents with a from and a to time are put at the from time."
COUNTED_BY_FROM_TIME = "Recorded counts go by the from time."


class Blank(NamedTuple):
    """Days on which one area supplied nothing."""

    name: str
    days: Span
    cells: FloatArray  # [N] the share of each cell that is in the area


@dataclass(frozen=True, eq=False)
class Lacks:
    windows: int = 0  # events of the period with a to time
    unplaced: int = 0  # and with no place
    untimed: IntArray = field(default_factory=lambda: np.zeros((1, 7), np.int32))
    """[N, 7] events with a place and no hour, by the weekday of their date."""
    held_untimed: IntArray | int = 0  # [N] those of them that were thinned out for testing
    seen: FloatArray | float = 1.0  # [N] the share of a cell's incidents that is recorded there
    blanks: tuple[Blank, ...] = ()
    # [N, M + 1, 7] the period's events by from time, and lastly those with none, if `counts` is not
    as_recorded: IntArray | None = None
    # A calendar needs whole days. These two complete its counts, and never reach a map or an alarm.
    borrowed: DayCounts = NO_COUNTS  # the unplaced, each in the cell of another from its district
    stand_ins: DayCounts = NO_COUNTS  # made up for the blanks, in step with the rest of the region

    @property
    def training_untimed(self) -> IntArray:
        """[N], or [1] if there are none."""
        return self.untimed.sum(axis=1) - self.held_untimed


def share_in_counts(counts: IntArray, untimed: IntArray, seen: FloatArray | float) -> float:
    """Of all the incidents that [N, M, 7] counts and [N] untimed events stand for."""
    events = (counts.sum(axis=(1, 2)) + untimed) / np.maximum(seen, 0.05)
    return float(counts.sum() / events.sum()) if counts.any() else 1.0
