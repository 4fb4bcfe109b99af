"""The named places that steer the reader of a map."""

from typing import NamedTuple

import pandas as pd

from crimeclock.sensitive import SEVERAL

_MOST = 600


class NamedPlace(NamedTuple):
    """Something to write on a map."""

    name: str
    lon: float
    lat: float


def commonest_places(rows: pd.DataFrame) -> list[NamedPlace]:
    """The commonest first. Each has several incidents behind it."""
    rows = rows.loc[rows["place"] != "", ["incident", "place", "lon", "lat"]].drop_duplicates(
        "incident"
    )
    # A street's name may recur all over town, so a place is a name within about 100 m.
    counts = rows.round(3).groupby(["place", "lon", "lat"], observed=True).size()
    spots = counts[counts >= SEVERAL].sort_values(ascending=False, kind="stable").index.to_frame()
    kept = spots.drop_duplicates("place").head(_MOST)
    return [NamedPlace(*row) for row in kept.itertuples(index=False)]
