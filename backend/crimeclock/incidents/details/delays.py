"""How many days each incident took to be reported, where a file gives both dates."""

from collections.abc import Collection, Mapping

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.timing import REPORTED, Timing
from crimeclock.incidents.incidents import LONGEST_DELAY, UNKNOWN_DELAY
from crimeclock.incidents.options import START_ROLES
from crimeclock.incidents.reporting.account import Account

_MOST_EARLY = 0.05  # of the reports, dated before their incident
_LONGEST_MEDIAN = 30


def report_column(
    sample: Mapping[str, Column], roles: Mapping[str, str], omitted: Collection[str]
) -> str | None:
    """None if the incidents are themselves dated by their reports."""
    named = [x for x in map(Timing, sample.values()) if x.stage == REPORTED]
    if any(x.name == roles.get(role) for x in named for role in START_ROLES):
        return None
    free = (x for x in named if x.name not in omitted and x.name not in roles.values())
    return next((x.name for x in free if x.has_dates and not x.is_coarse), None)


def read_delays(days: FloatArray, column: str, account: Account) -> IntArray | None:
    """From each row's report date less its own date. None if they cannot be delays."""
    known = days[np.isfinite(days) & account.counted]
    if 2 * len(known) <= account.counted.sum():
        return None
    if np.mean(known < 0) > _MOST_EARLY or np.median(known) > _LONGEST_MEDIAN:
        return None
    account.note(f"Forecasts use {column!r} to allow for incidents that are not yet reported.")
    return np.where(days >= 0, np.fmin(days, LONGEST_DELAY), UNKNOWN_DELAY).astype(np.int16)
