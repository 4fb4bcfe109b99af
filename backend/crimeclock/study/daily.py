"""A study's counts by cell and day, for a model with a calendar."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.city.events import within
from crimeclock.day_counts import DayCounts
from crimeclock.incidents.incidents import DELAY
from crimeclock.study.arrivals import arrived_shares
from crimeclock.study.study import Study


def with_daily_counts(study: Study, table: pd.DataFrame, is_event: BoolArray) -> Study:
    """From a `located` table. Events held out at random are counted too: `compare` tests nothing
    that these inform."""
    spec = study.spec
    if not spec.record.has_calendar:
        return study
    wanted = is_event | (spec.other_crimes and bool(spec.categories))
    wanted &= within(table, study.period, study.gaps)
    rows, own = (
        table.loc[wanted, table.columns.intersection(["time", "cell", "category", DELAY])],
        is_event[wanted],
    )
    cell = rows["cell"].to_numpy()
    minute = rows["time"].to_numpy().astype("datetime64[m]") - np.datetime64(study.period[0], "m")
    minute = minute.astype(np.int64)
    # Another charge of the same incident is told by its time and cell. An id could come back on a
    # later date, and so change the past.
    moment = minute * study.grid.size + cell
    other = (cell >= 0) & ~rows["category"].isin(spec.categories).to_numpy()
    own &= cell >= 0
    other &= ~pd.Index(moment).isin(moment[own])
    return replace(
        study,
        daily=DayCounts.of(minute[own], cell[own]),
        others_daily=DayCounts.of(minute[other], cell[other]),
        arrived=arrived_shares(rows, [own, other], study.period[1]),
    )
