"""Runs of days with no incident that no fall explains, as when a category is renamed."""

import numpy as np

from crimeclock.arrays import BoolArray, IntArray

_LEAST_DAYS, _BESIDE = 7, 56
_LEAST_DUE = 25  # incidents in the run's first eight weeks, at the rate of the days beside it


def silent_days(counts: IntArray, covered: BoolArray) -> BoolArray:
    """[T] the covered days of such runs. They are taken as unrecorded, like a gap."""
    days, silent = np.flatnonzero(covered), np.zeros(len(counts), bool)
    seen = counts[days]
    edges = np.flatnonzero(np.diff(np.r_[0, seen == 0, 0])).reshape(-1, 2)
    for start, stop in edges[np.diff(edges)[:, 0] >= _LEAST_DAYS]:
        sides = seen[max(start - _BESIDE, 0) : start], seen[stop : stop + _BESIDE]
        rate = max((_rate(side) for side in sides if len(side) >= _LEAST_DAYS), default=0)
        silent[days[start:stop]] = rate * min(stop - start, _BESIDE) >= _LEAST_DUE
    return silent


def _rate(counts: IntArray) -> float:
    """The mean, but for a few wild days."""
    return float(np.minimum(counts, 2 * np.median(counts) + 2).mean())
