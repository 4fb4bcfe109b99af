"""The share of the last days' incidents that has been reported, by the file's own delays.

This is the chain ladder. Of the incidents reported within n days, the share that came sooner is
taken from those at least n days old. The product of such shares is unbiased by the export's end.
"""

from datetime import date

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import LATE_DAYS
from crimeclock.incidents.incidents import DELAY

_LONGEST = 60  # days; later reports are too few, and too old, to move a forecast
_YEAR = 364
_LEAST_ROWS = 100
_BORROWED_ROWS = 20  # from all crime types, by a rare one
_LEAST_SHARE = 0.1
_TYPOS = 2  # report dates after the export was made


def arrived_shares(rows: pd.DataFrame, kinds: list[BoolArray], last: date) -> FloatArray | None:
    """[kinds, LATE_DAYS] oldest day first, from rows up to the last day. None without delays."""
    if DELAY not in rows:
        return None
    age = (np.datetime64(last) - rows["time"].to_numpy().astype("datetime64[D]")).astype(int)
    delay = rows[DELAY].to_numpy().astype(int)
    newest = delay[age < LATE_DAYS]
    known = (delay >= 0) & (delay <= _LONGEST) & (age < _YEAR)
    if known.sum() < _LEAST_ROWS or 2 * np.count_nonzero(newest >= 0) <= len(newest):
        return None
    # An export may be made some time after its last day.
    waited = max(int(np.sort((delay - age)[known])[-1 - _TYPOS]), 0)
    age += waited
    known &= delay <= age
    on_the_day, by_then = _tallies(delay[known], age[known])
    usual, shares = on_the_day / by_then.clip(1), []
    for kind in kinds:
        on_the_day, by_then = _tallies(delay[known & kind], age[known & kind])
        sooner = 1 - (on_the_day + _BORROWED_ROWS * usual) / (by_then + _BORROWED_ROWS)
        by_age = np.r_[np.cumprod(sooner[:0:-1])[::-1], 1]
        shares.append(by_age.take(waited + np.arange(LATE_DAYS)[::-1], mode="clip"))
    return np.clip(shares, _LEAST_SHARE, 1)


def _tallies(delay: IntArray, age: IntArray) -> tuple[IntArray, IntArray]:
    """For each n, the incidents at least n days old with a delay of n, and of n or less."""

    def up_to(values: IntArray) -> IntArray:
        return np.bincount(values, minlength=_LONGEST + 1)[: _LONGEST + 1].cumsum()

    return np.diff(up_to(delay), prepend=0), up_to(delay) - up_to(age + 1)
