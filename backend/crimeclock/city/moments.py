"""The hours at which incidents fell, which for a window is anywhere between its two times."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import DAY, WEEK, week_minutes

_DAY_SECONDS = 60 * DAY


def has_hour(table: pd.DataFrame, aoristic: bool) -> BoolArray:
    """A window of a day or more says as little of the hour as a row with no time."""
    timed = table["timed"].to_numpy()
    return timed & (table["window"].to_numpy() < _DAY_SECONDS) if aoristic else timed


def lots(rows: pd.DataFrame) -> FloatArray:
    """A number from 0 to 1 for each row, as if at random, that depends on its values alone.

    So a row keeps its lot when other rows come or go.
    """
    return (pd.util.hash_pandas_object(rows, index=False).to_numpy() >> 11) / 2.0**53


def at_moments(table: pd.DataFrame, aoristic: bool) -> pd.DataFrame:
    """The table with one `time` drawn evenly from each window, and `timed` where it has an hour.

    The counts of such moments are Poisson with the spread rate, as a model needs them to be.
    """
    timed = has_hour(table, aoristic)
    times, spread = table["time"].to_numpy(), timed & (table["window"].to_numpy() > 0)
    if aoristic and spread.any():
        rows, times = table.loc[spread, ["time", "lon", "lat", "window"]], times.copy()
        times[spread] += (lots(rows) * rows["window"].to_numpy()).astype("timedelta64[s]")
    return table.assign(time=times, timed=timed, window=np.int32(0))


def by_week_minute(table: pd.DataFrame, aoristic: bool, day_start: float) -> FloatArray:
    """[WEEK] the rows that have an hour, each shared evenly among the minutes of its window."""
    rows = table[has_hour(table, aoristic)]
    starts = week_minutes(rows["time"].to_numpy(), day_start)
    lengths = (rows["window"].to_numpy() * aoristic // 60).clip(1)
    opened, closed = (np.bincount(x, 1 / lengths, 2 * WEEK) for x in (starts, starts + lengths))
    return (opened - closed).cumsum().clip(0).reshape(2, WEEK).sum(axis=0)


def weekdays_of(table: pd.DataFrame, day_start: float) -> IntArray:
    """As recorded. A row with no time belongs to its date, not to the night before."""
    times = table["time"].to_numpy()
    return np.where(table["timed"], week_minutes(times, day_start), week_minutes(times, 0)) // DAY
