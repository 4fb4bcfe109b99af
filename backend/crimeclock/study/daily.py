"""A study's counts by cell and day, for a model with a calendar."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.city.events import within
from crimeclock.city.moments import lots
from crimeclock.day_counts import NO_COUNTS, DayCounts
from crimeclock.days import DAY
from crimeclock.incidents.coverage.breaks import Stop
from crimeclock.incidents.incidents import DELAY
from crimeclock.study.arrivals import arrived_shares
from crimeclock.study.completion import borrowed_cells, stand_ins
from crimeclock.study.study import Study

_COLUMNS = ["time", "timed", "lon", "lat", "cell", "category", DELAY]


def with_daily_counts(
    study: Study, table: pd.DataFrame, is_event: BoolArray, stops: Sequence[Stop] = ()
) -> Study:
    """From a `located` table. Events held out at random are counted too: `compare` tests nothing
    that these inform."""
    spec = study.spec
    if not spec.record.has_calendar:
        return study
    wanted = is_event | (spec.other_crimes and bool(spec.categories))
    wanted &= within(table, study.period, study.gaps)
    rows, own = (
        table.loc[wanted, table.columns.intersection(_COLUMNS)],
        is_event[wanted],
    )
    cell = rows["cell"].to_numpy()
    minute = rows["time"].to_numpy().astype("datetime64[m]") - np.datetime64(study.period[0], "m")
    minute = minute.astype(np.int64)
    if (untimed := ~rows["timed"].to_numpy()).any():  # one place on one date is one occasion
        minute[untimed] += (DAY * lots(rows.loc[untimed, ["time", "lon", "lat"]])).astype(int)
    # Another charge of the same incident is told by its time and cell. An id could come back on a
    # later date, and so change the past.
    moment = minute * study.grid.size + cell
    other = (cell >= 0) & ~rows["category"].isin(spec.categories).to_numpy()
    own &= cell >= 0
    other &= ~pd.Index(moment).isin(moment[own])
    (borrowed, standing), others = _completions(study, table, is_event, stops), NO_COUNTS
    if other.any():
        rest = wanted & ~table["category"].isin(spec.categories).to_numpy()
        others = sum(
            _completions(study, table, rest, stops), DayCounts.of(minute[other], cell[other])
        )
    return replace(
        study,
        lacks=replace(study.lacks, borrowed=borrowed, stand_ins=standing),
        daily=DayCounts.of(minute[own], cell[own]),
        others_daily=others,
        arrived=arrived_shares(rows, [own, other], study.period[1]),
    )


def _completions(
    study: Study, table: pd.DataFrame, events: BoolArray, stops: Sequence[Stop]
) -> tuple[DayCounts, DayCounts]:
    in_period = events & within(table, study.period, study.gaps)
    borrowed = borrowed_cells(table, in_period, study.period[0])
    return borrowed, stand_ins(table, events, stops, study.period, study.gaps)
