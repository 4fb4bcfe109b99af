"""The days that a file covers. Rates are counts over this period, so strays must not stretch it."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from crimeclock.arrays import IntArray

_THIN = 0.2  # of the usual daily count, below which an end of the file is not really covered
_MOST_STRAYS = 0.05  # of the rows, at each end; more than that are a period of their own
_MOST_LATE = 0.3  # of the rows, in a tail of late reports
_INSIDE = 0.3  # of the rows
_EVIDENCE = 3  # rows that would have been seen even at the thin rate, and were not
_NOTABLE = 0.002  # of the period: a shorter tail changes no rate
_NEAR_DAYS = 14
_STEP = 0.45  # of the usual daily count: the last days of a tail stay below it


def find_period(times: NDArray[np.datetime64]) -> tuple[date, date]:
    """The first and last day, leaving out ends that are far thinner than the rest."""
    numbers = times.astype("datetime64[D]").astype(np.int64)
    counts = np.bincount(numbers - numbers.min())
    days = np.flatnonzero(counts)
    counts, days = counts[days], days + numbers.min()
    first = _stray_days(days, counts)
    last = _stray_days(-days[::-1], counts[::-1])
    least = _NOTABLE * (days[-1 - last] - days[first])
    inside = slice(len(days) - last)
    if days[cut := _tail_days(days[inside], counts[inside])] > days[first] + least:
        first = cut
    cut = _tail_days(-days[first:][::-1], counts[first:][::-1], is_start=False)
    if days[-1 - cut] < days[-1 - last] - least:
        last = cut
    start, end = days[[first, -1 - last]].astype("datetime64[D]").tolist()
    return start, end


def _daily(days: IntArray, counts: IntArray, from_row: float, to_row: float) -> float:
    lower, upper = np.searchsorted(np.cumsum(counts), [from_row, to_row], side="right")
    return counts[lower : upper + 1].sum() / (days[upper] - days[lower] + 1)


def _stray_days(days: IntArray, counts: IntArray) -> int:
    """How many of the first days with rows lie before the file really starts."""
    total, before = counts.sum(), np.cumsum(counts) - counts
    allowed = max(_MOST_STRAYS * total, min(2, total // 5))
    # The usual count is taken just inside this end, so that a trend is not mistaken for strays.
    usual = _daily(days, counts, allowed, allowed + _INSIDE * total)
    while True:
        shortfall = np.where(before > total / 2, 0, _THIN * usual * (days - days[0]) - before)
        cut = int(np.argmax(shortfall >= shortfall.max() - _EVIDENCE))
        if before[cut] <= allowed:
            return cut
        # The thin end is a period of its own, which may have strays in its turn.
        usual = min(usual / 2, _daily(days, counts, before[cut] / 4, 3 * before[cut] / 4))


def _tail_days(days: IntArray, counts: IntArray, is_start: bool = True) -> int:
    """How many of the first days with rows are a tail that leads up to a sharp start.

    An export of one month's reports has what happened earlier too, ever less of it further back.
    """
    total, before = counts.sum(), np.cumsum(counts) - counts
    usual = _daily(days, counts, _MOST_LATE * total, 2 * _MOST_LATE * total)
    shortfall = np.where(
        before > _MOST_LATE * total, -np.inf, _STEP * usual * (days - days[0]) - before
    )
    cut = int(np.argmax(shortfall))
    # Exports start with a month, and a day or two of chance should not hide that.
    calendar = days.astype("datetime64[D]") if is_start else (1 - days).astype("datetime64[D]")
    monthly = (calendar == calendar.astype("datetime64[M]")) & (np.abs(days - days[cut]) <= 3)
    if (monthly := monthly & (shortfall >= shortfall[cut] - 2 * np.sqrt(usual))).any():
        cut = int(np.argmax(monthly))
    start, near = days[cut], min(_NEAR_DAYS, days[-1] - days[cut] + 1)

    def rate(first: int, length: int) -> float:
        return counts[(days >= first) & (days < first + length)].sum() / length

    leading = days[:cut][days[:cut] >= start - 3 * _NEAR_DAYS]
    if before[cut] > _MOST_STRAYS * total + 2:  # too many for strays, however far back they lie
        leading = days[:cut]
    if len(leading) < 3:
        return 0
    lead = start - leading[0]
    thin = (
        (_THIN * usual - rate(leading[0], lead)) * lead >= 2 * _EVIDENCE
        and before[cut] < _THIN * (total - before[cut]) * (start - days[0]) / (days[-1] - start + 1)
        and rate(start - _NEAR_DAYS, _NEAR_DAYS) < 1.5 * _THIN * rate(start, near)
    )
    # A file that is thin at both ends has a surge in it, and one that thins out has a decline.
    ending = max(near, (days[-1] - start) // 10)
    fading = start - days[np.searchsorted(before, before[cut] / 2)] < 0.3 * (start - days[0])
    whole = rate(days[-1] - ending + 1, ending) > _STEP * usual
    return cut if thin and whole and (is_start or fading) else 0
