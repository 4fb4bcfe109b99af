"""An unusual cluster. A fit finds its cells, and the rows give it a ring and a name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from crimeclock.arrays import FloatArray
from crimeclock.city.areas import Circle
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.forecasting.scan import RADII, surprise
from crimeclock.sensitive import mostly_sensitive, several_addresses
from crimeclock.study.recorded import Cells, fitted_area, query_of
from crimeclock.study.shares import each_share
from crimeclock.study.spots import located
from crimeclock.study.study import Study

_RINGS = 5  # sizes that are tried, from the scan's smallest to one that holds all its cells


@dataclass(frozen=True)
class Cluster:
    """If `ringed`, its figures are of the circle. Otherwise they are of its whole cells."""

    name: str
    lon: float
    lat: float
    radius_m: float
    start: date
    end: date
    observed: int
    expected: float  # its forecast share of what the whole region recorded on those days
    cells: tuple[int, ...]
    per_year: float | None  # how often one so strong turns up by itself; None if unknown
    rarity: str
    caution: str | None
    ringed: bool = False
    private: bool = False  # it would single out an address of a sensitive crime type
    score: float = 0.0  # the scan's
    by_cell: FloatArray = field(default_factory=lambda: np.zeros(0), compare=False, repr=False)
    """[N] expected in every cell, on its days."""

    def query(self, study: Study) -> Query:
        """What `observed` counts. A ring is whole, even where it passes the region's edge."""
        ring = Circle(self.lon, self.lat, self.radius_m, self.name)
        area = ring if self.ringed else Cells(study.grid, self.cells, self.name)
        return replace(query_of(study, first=self.start, last=self.end), area=area)

    def extent(self, study: Study) -> str:
        """Such as "within 250 m" or "in 5 cells"."""
        if self.ringed:
            return f"within {study.grid.units.length(self.radius_m)}"
        return f"in {len(self.cells)} cell{'s' * (len(self.cells) > 1)}"

    def summary(self) -> dict[str, Any]:
        keys = ["name", "lon", "lat", "radius_m", "observed", "expected"]
        keys += ["per_year", "rarity", "caution"]
        return {key: getattr(self, key) for key in keys} | {
            "from": self.start.isoformat(),
            "to": self.end.isoformat(),
            "cells": list(self.cells),
            "counted": "ring" if self.ringed else "cells",
        }


def ringed(cluster: Cluster, study: Study, city: City, names: Sequence[str]) -> Cluster:
    """In the ring that shows its excess best. `names` are the cells'."""
    grid, farthest = study.grid, cluster.radius_m + 750 * study.grid.side  # to its cells' corners
    widest = replace(cluster, ringed=True, radius_m=2 * farthest).query(study)
    eve = cluster.start - timedelta(1)  # the cluster has no say in what was expected of it
    cases = located(city.cases(widest), study.grid)
    before = located(city.cases(replace(widest, first=study.period[0], last=eve)), study.grid)
    # The scan favours quiet ground, so its circle may have most of its cases at one edge.
    own = cases.loc[cases["cell"].isin(cluster.cells), "cell"]
    middle = grid.lonlat[own].mean(axis=0) if len(own) else (cluster.lon, cluster.lat)
    heart = min(cluster.cells, key=lambda cell: np.hypot(*(grid.lonlat[cell] - middle)))
    centres = dict.fromkeys([(cluster.lon, cluster.lat), tuple(grid.lonlat[heart].tolist())])
    least = max(RADII[0], grid.side / 2) * 1000
    widths = 10 * np.ceil(np.linspace(least, farthest, _RINGS) / 10).astype(int)
    rings = [Circle(lon, lat, width) for lon, lat in centres for width in widths.tolist()]
    observed = np.array([ring.holds(cases).sum() for ring in rings])
    expected = np.array([cluster.by_cell @ x for x in each_share(study, rings, city, eve)])
    fitted = (before["cell"] >= 0).to_numpy() & (fitted_area(study) or Cells(grid)).holds(before)
    for at, ring in enumerate(rings):  # beyond what was fitted, by what the ring used to hold
        held = ring.holds(before)
        expected[at] *= (held.sum() + 1) / (fitted[held].sum() + 1)
    best = int(surprise(observed.clip(1e-9), expected.clip(1e-9)).argmax())
    inside = cases[rings[best].holds(cases)]
    guarded = study.sensitive or mostly_sensitive(inside, city.marks)
    return replace(
        cluster,
        name=_name(inside, guarded, names) or cluster.name,
        lon=rings[best].lon,
        lat=rings[best].lat,
        radius_m=rings[best].metres,
        observed=len(inside),
        expected=float(expected[best]),
        ringed=True,
        private=guarded and not several_addresses(inside),
    )


def _name(cases: pd.DataFrame, guarded: bool, names: Sequence[str]) -> str:
    """The place with most of the cases, else the cell."""
    places = cases[cases["place"] != ""].groupby("place", observed=True)
    for name, own in sorted(places, key=lambda place: -len(place[1])):
        if not guarded or several_addresses(own):
            return str(name)
    cells = cases.loc[cases["cell"] >= 0, "cell"]
    return names[cells.mode().iloc[0]] if len(cells) else ""
