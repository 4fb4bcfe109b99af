"""Scores that see on which weekday each test incident fell."""

import math
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.study.study import HeldOut

_Z = 1.96


class WeekdayGains(NamedTuple):
    """Means over the test incidents, of logs of the chance of the weekday."""

    of_place: float = 0.0  # given the cell and slot, over that given the slot alone
    margin: float = 0.0  # half of its 95% interval
    in_all: float = 0.0  # given the cell and slot, over the weekday's share of the hours


def weekday_gains(expected: FloatArray, test: HeldOut) -> WeekdayGains:
    """From [N, M, 7] expected test counts."""
    cell, slot, weekday = np.nonzero(test.counts)
    count, by_slot = test.counts[cell, slot, weekday], expected.sum(axis=0)

    def log_share(table: FloatArray) -> FloatArray:
        share = table[np.arange(len(table)), weekday] / np.maximum(table.sum(axis=1), 1e-300)
        return np.log(np.maximum(share, 1e-300))

    here = log_share(expected[cell, slot])
    gains, in_all = here - log_share(by_slot[slot]), here - log_share(test.hours[slot])
    mean = float(np.average(gains, weights=count))
    # Incidents in one cell come in clumps, so cells are the replicates.
    by_cell = np.bincount(cell, count * (gains - mean))
    margin = _Z * math.sqrt(by_cell @ by_cell) / float(count.sum())
    return WeekdayGains(mean, margin, float(np.average(in_all, weights=count)))
