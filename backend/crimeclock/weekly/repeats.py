"""Addresses where one type of incident has lately come again and again."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import betainc

from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.conditions import Condition
from crimeclock.incidents.checks.suspicious import at_address
from crimeclock.weekly.followed import Followed

DAYS, DAYS_BEFORE = 28, 364
LEAST_DAYS = 3  # with an incident: several victims of one event are no repeat
_RARE = 0.001  # for this address. One that is always busy is no news.
_MOST = 20  # of a type, so that each district has its own
_WIDEST = 0.004  # degrees, or a long block. A name that lies further apart is a whole street.


@dataclass(frozen=True, eq=False)
class Repeat:
    city: City
    type: Followed
    place: str
    rows: pd.DataFrame  # of its days
    now: Query
    before: Query | None  # the year before those days, as far as the records reach
    chance: float  # only for ranking: real addresses swing more than Poisson's do

    @cached_property
    def counts(self) -> tuple[int, int]:
        """Now and before. Few are ever shown, and finding a place by its name is slow."""
        return self.city.count(self.now), self.city.count(self.before) if self.before else 0


def repeats(city: City, one: Followed, last: date) -> list[Repeat]:
    """In the days up to `last`. Police stations and default addresses are left out."""
    if not city.incidents.has_places:
        return []
    first = last - timedelta(DAYS - 1)
    since = max(first - timedelta(DAYS_BEFORE), city.incidents.period[0])
    cases = city.cases(Query(one.kind, None, min(since, first), last))
    latest = cases[cases["time"] >= pd.Timestamp(first)]
    rows = cases.loc[(cases["place"] != "") & cases["lon"].notna(), ["place", "time", "lon", "lat"]]
    rows = rows.assign(day=rows["time"].dt.normalize()).drop_duplicates(["place", "day", "lon"])
    recent = rows["day"] >= pd.Timestamp(first)
    by_place = rows[recent].groupby("place", observed=True)
    found = by_place.agg(days=("day", "nunique"), lon=("lon", "median"), lat=("lat", "median"))
    extent = (by_place[["lon", "lat"]].max() - by_place[["lon", "lat"]].min()).max(axis=1)
    found = found[(found["days"] >= LEAST_DAYS) & (extent <= _WIDEST)]
    earlier = rows[~recent].groupby("place", observed=False)["day"].nunique().reindex(found.index)
    known = int(city.covered(Query(one.kind, None, since, last))[:-DAYS].sum())
    # The address's own rate, from Jeffreys's prior. With no past, any repeat is worth a look.
    chance = betainc(found["days"], earlier + 0.5, DAYS / (DAYS + (known or DAYS_BEFORE)))
    found = found.assign(chance=chance)[np.asarray(chance) <= _RARE]
    for point in city.incidents.report.suspicious_points:
        found = found[~at_address(point.lon, point.lat, *found[["lon", "lat"]].to_numpy().T)]

    def repeat(place: str, chance: float) -> Repeat:
        column = city.incidents.report.columns.get("place", "place")
        others = tuple(each for each in one.kind.where if each.role != "place")
        here = Condition(column=column, value=place, role="place")
        kind = one.kind.model_copy(update={"where": (*others, here), "group": None})
        before = Query(kind, None, since, first - timedelta(1)) if known else None
        own = latest[latest["place"] == place]
        return Repeat(city, one, place, own, Query(kind, None, first, last), before, chance)

    return [
        repeat(str(place), chance) for place, chance in found["chance"].nsmallest(_MOST).items()
    ]
