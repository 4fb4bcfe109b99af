"""Signs that a period's days are not all in the file, which would bias every rate."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from crimeclock.arrays import IntArray
from crimeclock.days import Span, covered_days
from crimeclock.incidents.reporting.questions import counted


def rows_by_day(times: NDArray[np.datetime64], period: Span) -> IntArray:
    length = (period[1] - period[0]).days + 1
    days = (times.astype("datetime64[D]") - np.datetime64(period[0])).astype(np.int64)
    return np.bincount(days[(days >= 0) & (days < length)], minlength=length)


def coverage_warnings(counts: IntArray, period: Span, gaps: Iterable[Span]) -> list[str]:
    """`counts` is as `rows_by_day` gives it."""
    first, found = period[0], []
    covered = np.flatnonzero(covered_days(period, gaps))
    counts, length = counts[covered], len(covered)
    occupied = np.flatnonzero(counts)
    gap = int(np.diff(occupied).max(initial=1)) - 1
    busiest = np.sort(counts)[-max(1, length // 10) :].sum() / counts.sum()
    if 20 <= length <= counts.sum() / 2 and counts.sum() >= 200 and busiest > 0.5 > gap / length:
        found.append(
            f"The period is covered unevenly: a tenth of its days hold {busiest:.0%} of the rows. "
            "Rates are averages over all of it, so consider fitting the dates that are complete."
        )
    dates = np.datetime64(first) + covered[occupied]
    if length < 7:
        found.append(f"The period is only {counted(length, 'day')}, so some weekdays have no data.")
    elif len(dates) > 2 and (
        np.all(dates == dates.astype("datetime64[M]")) or not np.any(occupied % 7)
    ):
        found.append(
            "Every date is the first of a month or of a week, so the true day is not known. "
            "Differences between weekdays will mean nothing."
        )
    return found
