"""One version of a data set, with all that its crime types share."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.areas import Area, together
from crimeclock.city.blocks import Blocks
from crimeclock.city.coverage import Coverage, coverage_of
from crimeclock.city.districts import District, districts_named, trace_districts
from crimeclock.city.events import events_of, resolved, within
from crimeclock.city.filters import in_shift, matching
from crimeclock.city.find_blocks import find_blocks
from crimeclock.city.places import NamedPlace, commonest_places
from crimeclock.city.projection import Projection
from crimeclock.city.query import Query
from crimeclock.city.region import derive_region, polygonal
from crimeclock.city.streets import Streets
from crimeclock.crime_type import CrimeType
from crimeclock.days import covered_days
from crimeclock.incidents import Incidents
from crimeclock.sensitive import Marks, is_sensitive, sensitive_rows

_BORDER_KM = 0.3  # a district's rows that lie further from it are taken to be misplaced
_NOTABLE = 0.03  # of an area's incidents: with more missing, its count is not whole


@dataclass(frozen=True, eq=False)
class City:
    """Every recorded figure is the length of an answer of `cases`, so any can open as a list."""

    incidents: Incidents
    drawn: tuple[District, ...] = ()  # the user's polygons, in place of the district column
    outline: BaseGeometry | None = None  # the user's own, which traced districts then tile
    marks: Marks = field(default_factory=dict)  # crime types that the user calls sensitive, or not
    streets: Streets | None = None

    @classmethod
    def of(cls, given: "City | Incidents") -> "City":
        return given if isinstance(given, City) else cls(given)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The incidents' rows, each in its district by the present borders."""
        table, present = self.incidents.table, self.incidents.breaks.districts
        return table if present is None else table.assign(district=present)

    @cached_property
    def region(self) -> BaseGeometry:
        """Drawn round the incidents of every type, so that all types share one grid."""
        return derive_region(self.table["lon"].to_numpy(), self.table["lat"].to_numpy())

    @cached_property
    def districts(self) -> tuple[District, ...]:
        return self.drawn or trace_districts(
            replace(self.incidents, table=self.table), self.outline or self.region
        )

    def district(self, names: Iterable[str]) -> Area:
        """The named districts as one area."""
        return together(districts_named(self.districts, names))

    def surroundings(self, names: Iterable[str]) -> BaseGeometry:
        """The named districts' outline, widened to the rows of theirs that lie just beyond it.

        A traced border runs down the streets that two districts share, and cuts off many.
        """
        area = self.district(names)
        projection = Projection.around(*area.geometry.centroid.coords[0])
        outline = polygonal(projection.shape_to_km(area.geometry))
        rows = self.table.loc[area.holds(self.table), ["lon", "lat"]].dropna().drop_duplicates()
        points = shapely.points(projection.to_km(rows["lon"], rows["lat"]))
        near = points[~shapely.intersects(outline, points)]
        near = near[shapely.dwithin(outline, near, _BORDER_KM)]
        if not len(near):
            return area.geometry
        whole = shapely.union_all([outline, *shapely.buffer(near, _BORDER_KM / 10)])
        closed = whole.buffer(_BORDER_KM).buffer(-0.95 * _BORDER_KM).simplify(_BORDER_KM / 50)
        return projection.shape_to_degrees(closed)

    @cached_property
    def positions(self) -> tuple[IntArray, np.ndarray]:
        """Each row's number among the distinct positions, and those as lon + i lat.

        Most files put many rows on the same corners and blocks. Rows with no place share NaN.
        """
        spots = self.table["lon"].to_numpy() + 1j * self.table["lat"].to_numpy()
        return pd.factorize(spots, use_na_sentinel=False)

    @cached_property
    def blocks(self) -> tuple[Blocks, IntArray]:
        """Its blocks, corners and spots, and each row's site among them, or -1."""
        return find_blocks(self.incidents, self.streets, self._sensitive_rows)

    @cached_property
    def main_places(self) -> list[NamedPlace]:
        """No place is on a map for its sensitive incidents."""
        return commonest_places(self.table[~self._sensitive_rows])

    def which(self, query: Query) -> BoolArray:
        """The rows of `table` that answer the query: one for each incident."""
        kind = resolved(self.incidents, query.kind)[1]
        chosen = events_of(self.table, kind, query.day_start, query.merge_repeats)
        chosen &= within(self.table, (query.first or date.min, query.last or date.max), query.gaps)
        if query.weekdays or query.hours:
            chosen &= in_shift(self.table, query.weekdays, query.hours, query.day_start)
        if query.area is not None:
            chosen[chosen] = query.area.holds(self.table[chosen])
        return chosen

    def cases(self, query: Query) -> pd.DataFrame:
        return self.table[self.which(query)]

    def count(self, query: Query) -> int:
        return int(self.which(query).sum())

    def covered(self, query: Query) -> BoolArray:
        """[D] from the query's first day to its last (by default, the period's): whether the
        records cover its crime type and area. A day that they do not is missing, never quiet."""
        found, (first, last) = self.coverage(query.kind), self.incidents.period
        days = query.first or first, query.last or last
        missing = [*found.gaps, *query.gaps]
        if found.stops:
            here = self.which(Query(query.kind, query.area))
            here = here if here.any() or query.area is None else query.area.holds(self.table)
            missing += [s.days for s in found.stops if s.rows[here].sum() > _NOTABLE * here.sum()]
        return ~covered_days(days, [found.period]) & covered_days(days, missing)

    def coverage(self, kind: CrimeType) -> Coverage:
        if (key := kind.definition) not in self._coverages:
            self._coverages[key] = coverage_of(self.incidents, kind)
        return self._coverages[key]

    @cached_property
    def _coverages(self) -> dict[str, Coverage]:
        return {}

    def is_sensitive(self, kind: CrimeType) -> bool:
        kind = resolved(self.incidents, kind)[1]
        rows = self._sensitive_rows[matching(self.table, kind)]
        return is_sensitive(kind, rows, self.marks)

    @cached_property
    def _sensitive_rows(self) -> BoolArray:
        return sensitive_rows(self.table, self.marks)
