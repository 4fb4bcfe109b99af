"""The days that a file covers. Rates are counts over this period, so strays must not stretch it."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from crimeclock.arrays import IntArray

_THIN = 0.2  # of the usual daily count, below which an end of the file is not really covered
_MOST_STRAYS = 0.05  # of the rows, at each end; more than that are a period of their own
_INSIDE = 0.3  # of the rows
_EVIDENCE = 3  # rows that would have been seen even at the thin rate, and were not


def find_period(times: NDArray[np.datetime64]) -> tuple[date, date]:
    """The first and last day, leaving out ends that are far thinner than the rest."""
    numbers = times.astype("datetime64[D]").astype(np.int64)
    counts = np.bincount(numbers - numbers.min())
    days = np.flatnonzero(counts)
    counts = counts[days]
    first = days[_stray_days(days, counts)]
    last = days[-1 - _stray_days(-days[::-1], counts[::-1])]
    origin = np.datetime64(int(numbers.min()), "D")
    return (origin + first).item(), (origin + last).item()


def _stray_days(days: IntArray, counts: IntArray) -> int:
    """How many of the first days with rows lie before the file really starts."""
    total, running = counts.sum(), np.cumsum(counts)
    before = running - counts
    allowed = max(_MOST_STRAYS * total, min(2, total // 5))

    def daily(from_row: float, to_row: float) -> float:
        lower, upper = np.searchsorted(running, [from_row, to_row], side="right")
        return counts[lower : upper + 1].sum() / (days[upper] - days[lower] + 1)

    # The usual count is taken just inside this end, so that a trend is not mistaken for strays.
    usual = daily(allowed, allowed + _INSIDE * total)
    while True:
        shortfall = np.where(before > total / 2, 0, _THIN * usual * (days - days[0]) - before)
        cut = int(np.argmax(shortfall >= shortfall.max() - _EVIDENCE))
        if before[cut] <= allowed:
            return cut
        # The thin end is a period of its own, which may have strays in its turn.
        usual = min(usual / 2, daily(before[cut] / 4, 3 * before[cut] / 4))
