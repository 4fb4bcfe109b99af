"""The days that a file covers. Rates are counts over this period, so strays must not stretch it."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from crimeclock.arrays import IntArray

_THIN = 0.2  # of the usual daily count, below which an end of the file is not really covered
_MOST_STRAYS = 0.05  # of the rows, at each end; more than that are a period of their own
_EVIDENCE = 3  # rows that would have been seen even at the thin rate, and were not


def find_period(times: NDArray[np.datetime64]) -> tuple[date, date]:
    """The first and last day, leaving out ends that are far thinner than the middle."""
    numbers = times.astype("datetime64[D]").astype(np.int64)
    counts = np.bincount(numbers - numbers.min())
    days = np.flatnonzero(counts)
    counts = counts[days]
    lower, upper = days[np.searchsorted(np.cumsum(counts), np.array([0.25, 0.75]) * len(times))]
    usual = counts[(days >= lower) & (days <= upper)].sum() / (upper - lower + 1)
    first = days[_stray_days(days, counts, usual)]
    last = days[-1 - _stray_days(-days[::-1], counts[::-1], usual)]
    origin = np.datetime64(int(numbers.min()), "D")
    return (origin + first).item(), (origin + last).item()


def _stray_days(days: IntArray, counts: IntArray, usual: float) -> int:
    """How many of the first days with rows lie before the file really starts."""
    before = np.cumsum(counts) - counts
    allowed = max(_MOST_STRAYS * counts.sum(), min(2, counts.sum() // 5))
    for rate in _THIN * usual / 4.0 ** np.arange(8):
        shortfall = rate * (days - days[0]) - before
        shortfall[before > counts.sum() / 2] = 0
        cut = int(np.argmax(shortfall))
        if before[cut] <= allowed:
            return cut if shortfall[cut] >= _EVIDENCE else 0
    return 0
