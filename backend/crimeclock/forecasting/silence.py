"""Runs of days with no incident that no fall explains: a renamed category, or rows left out."""

import numpy as np

from crimeclock.arrays import BoolArray, IntArray

_LEAST_DAYS, _BESIDE = 7, 56
_LEAST_SHORT = 2  # one empty day may be a holiday
_LEAST_DUE = 25  # incidents in the run's first eight weeks, at the rate of the days beside it
_MOST_CHANCE = 0.002  # of a short run, by how often its weekdays are otherwise empty


def silent_days(counts: IntArray, covered: BoolArray) -> BoolArray:
    """[T] the covered days of such runs. They are taken as unrecorded, like a gap."""
    days, silent = np.flatnonzero(covered), np.zeros(len(counts), bool)
    seen = counts[days]
    edges = _empty_runs(seen)
    for start, stop in edges[np.diff(edges)[:, 0] >= _LEAST_DAYS]:
        sides = seen[max(start - _BESIDE, 0) : start], seen[stop : stop + _BESIDE]
        rate = max((_rate(side) for side in sides if len(side) >= _LEAST_DAYS), default=0)
        silent[days[start:stop]] = rate * min(stop - start, _BESIDE) >= _LEAST_DUE
    return silent | _short_runs(counts, np.flatnonzero(covered & ~silent))


def holes(counts: IntArray, covered: BoolArray) -> BoolArray:
    """[T] the silent days after which the incidents resume."""
    return silent_days(counts, covered) & (np.cumsum(counts[::-1])[::-1] > 0)


def _empty_runs(counts: IntArray) -> IntArray:
    """[R, 2] where each starts and stops."""
    return np.flatnonzero(np.diff(np.r_[0, counts == 0, 0])).reshape(-1, 2)


def _short_runs(counts: IntArray, days: IntArray) -> BoolArray:
    """[T] those under a week, among these days. One at the very end is read as late reports."""
    starts, stops = _empty_runs(counts[days]).T
    lengths, empty = stops - starts, days[counts[days] == 0]
    run, weekday = np.repeat(np.arange(len(starts)), lengths), empty % 7
    due = np.bincount(run, _on_a_quiet_week(counts, empty), len(starts))
    # A type that comes in bursts has many such runs.
    others_empty = (np.bincount(weekday)[weekday] - 1) / np.bincount(days % 7)[weekday]
    chance = np.ones(len(starts))
    np.multiply.at(chance, run, others_empty)
    short = (lengths >= _LEAST_SHORT) & (lengths < _LEAST_DAYS) & (stops < len(days))
    found = np.zeros(len(counts), bool)
    found[empty] = (short & (due >= _LEAST_DUE) & (chance < _MOST_CHANCE))[run]
    return found


def _on_a_quiet_week(counts: IntArray, days: IntArray) -> IntArray:
    """The third lowest of each day's last eight weekdays."""
    earlier = days[:, None] - np.arange(7, _BESIDE + 1, 7)
    return np.sort(np.where(earlier >= 0, counts[earlier.clip(0)], 0), axis=1)[:, 2]


def _rate(counts: IntArray) -> float:
    """The mean, but for a few wild days."""
    return float(np.minimum(counts, 2 * np.median(counts) + 2).mean())
