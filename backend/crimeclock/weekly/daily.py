"""Each type's counts by district and day, and how complete each day's records are."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.days import LATE_DAYS
from crimeclock.incidents.incidents import DELAY
from crimeclock.study.arrivals import arrived_shares
from crimeclock.weekly.marks import short_days
from crimeclock.weekly.spans import length


def by_day(city: City, kinds: Sequence[CrimeType], first: date) -> tuple[IntArray, FloatArray]:
    """[kinds, 1 + districts, days] counts from `first` to the end of the records, the city's
    first; and the share of each day's reports that is in, which is 0 for a missing day."""
    span, table = (first, city.incidents.period[1]), city.table
    day = (table["time"].to_numpy().astype("datetime64[D]") - np.datetime64(first)).astype(int)
    areas, days = (None, *city.districts), length(span)
    held = [area.holds(table) if area else np.ones(len(table), bool) for area in areas]
    kinds = [*kinds, CrimeType()]  # all types together show late reports soonest
    chosen = [city.which(Query(kind, None, *span)) for kind in kinds]
    daily = np.array(
        [
            [np.bincount(day[rows[inside[rows]]], minlength=days) for inside in held]
            for rows in map(np.flatnonzero, chosen)
        ]
    )
    arrived = np.array(
        [[city.covered(Query(kind, area, *span)) for area in areas] for kind in kinds], float
    )
    past = day < days
    delays = table.loc[past, table.columns.intersection(["time", DELAY])]
    if (shares := arrived_shares(delays, [rows[past] for rows in chosen], span[1])) is not None:
        arrived[..., -LATE_DAYS:] *= shares[:, None]
    short = np.array(
        [list(map(short_days, *series)) for series in zip(daily, arrived, strict=True)]
    )
    # A shortfall of the whole city, or of all types, is each district's and each type's too.
    short = np.maximum(short, short[:, :1])
    short = np.maximum(short, short[-1:])
    arrived *= np.arange(days) < days - short[..., None]
    return daily[:-1], arrived[:-1]
