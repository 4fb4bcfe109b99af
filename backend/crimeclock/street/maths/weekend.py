"""The times of the week that have maps of their own, beside the working week's."""

from typing import Any

import numpy as np

from crimeclock.arrays import FloatArray, IntArray

NAMES = ("nights", "days")
_STEPS = 6  # shares are whole sixths, so that few slots differ in them
# For each: the hours at which it begins and ends, and how fully each day from Monday has it.
_SPANS = (((22, 28), (0, 0, 0, 1 / 3, 5 / 6, 1, 0)), ((4, 22), (0, 0, 0, 0, 0, 5 / 6, 1)))
_FADE = 3  # hours over which one gives way to the next
_WEEK = 168


def weekend_shares(slots: int, first_minute: int) -> FloatArray:
    """[2, M, 7] how far each slot of the week is a weekend night, and how far a weekend day."""
    hours = (first_minute + np.arange(_WEEK * 60) + 0.5) / 60
    shares = []
    for (begin, end), days in _SPANS:
        middles = 24 * np.arange(7)[:, None] + (begin + end) / 2
        apart = np.abs((hours - middles + _WEEK / 2) % _WEEK - _WEEK / 2)
        by_minute = np.array(days) @ np.clip(((end - begin) / 2 - apart) / _FADE + 0.5, 0, 1)
        shares.append(np.rint(by_minute.reshape(7, slots, -1).mean(axis=2).T * _STEPS))
    night, day = shares
    return np.stack([night, np.minimum(day, _STEPS - night)]) / _STEPS


def kinds_of_slot(shares: FloatArray) -> tuple[FloatArray, IntArray]:
    """The [R, 2] distinct shares, and which of them each of the [M, 7] slots has."""
    kinds, which = np.unique(shares.reshape(len(shares), -1).T, axis=0, return_inverse=True)
    return kinds, which.reshape(shares.shape[1:])


def margins(counts: IntArray, first_minute: int) -> dict[str, Any]:
    """All that the likelihood needs of [N, M, 7] counts, under StreetProblem's names."""
    kinds, which = kinds_of_slot(weekend_shares(counts.shape[1], first_minute))
    by_kind = [counts[:, which == kind].sum(axis=1) for kind in range(len(kinds))]
    by_cell, by_weekday = counts.sum(axis=2), counts.sum(axis=0)
    return {"by_cell": by_cell, "by_weekday": by_weekday, "by_kind": np.stack(by_kind, axis=1)}
