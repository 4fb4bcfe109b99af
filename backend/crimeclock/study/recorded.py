"""What was recorded in a fit's place and time, as queries that a city answers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.areas import Area, Overlap, Shape
from crimeclock.city.query import Query
from crimeclock.city.region import given_region
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.study.clock import Clock
from crimeclock.study.grid import Grid
from crimeclock.study.study import Study


@dataclass(frozen=True)
class Cells:
    """Some cells of a grid, as an area. With no numbers, its whole region."""

    grid: Grid
    numbers: tuple[int, ...] | None = None
    name: str = ""

    def __post_init__(self) -> None:
        known = range(self.grid.size)
        if self.numbers is not None and not (
            self.numbers and all(n in known for n in self.numbers)
        ):
            raise InputError(f"Give one or more cell numbers from 0 to {self.grid.size - 1}.")

    @property
    def geometry(self) -> BaseGeometry:
        if self.numbers is None:
            return self.grid.outline()
        flat = shapely.union_all(self.grid.clipped[list(self.numbers)])
        return self.grid.projection.shape_to_degrees(flat)

    def holds(self, table: pd.DataFrame) -> BoolArray:
        cells = self.grid.locate(table["lon"].to_numpy(), table["lat"].to_numpy())
        return cells >= 0 if self.numbers is None else np.isin(cells, self.numbers)


def as_area(given: Area | BaseGeometry | dict[str, Any] | Iterable[int] | int, grid: Grid) -> Area:
    """From what the library's users give: a shape in degrees, GeoJSON, or cell numbers."""
    if isinstance(given, dict):
        return Shape(given_region(given))
    if isinstance(given, BaseGeometry):
        return Shape(given)
    if isinstance(given, Iterable | int | np.integer):
        return Cells(
            grid, tuple(np.ravel(list(given) if isinstance(given, Iterable) else given).tolist())
        )
    return given


def query_of(study: Study, area: Area | None = None, **narrowing: Any) -> Query:
    """The study's crime type and dates, in an area. `narrowing` sets other fields of the query.

    A region that the user chose bounds every area. One drawn round the incidents bounds none.
    """
    spec = study.spec
    if spec.region is not None and not isinstance(area, Cells):
        region = Cells(study.grid, name=spec.region_name or "")
        area = region if area is None else Overlap(area, region)
    whole = Query(
        CrimeType.of(spec),
        area,
        *study.period,
        gaps=study.gaps,
        day_start=spec.day_start,
        merge_repeats=spec.merges_repeats,
    )
    return replace(whole, **narrowing)


def by_slot(cases: pd.DataFrame, clock: Clock) -> IntArray:
    """[M, 7] counts of some cases."""
    slot, weekday = clock.locate(cases["time"].to_numpy())
    return np.bincount(slot * 7 + weekday, minlength=clock.slots * 7).reshape(-1, 7)


def region_in_words(study: Study) -> str:
    if study.spec.region is None:
        return study.spec.region_name or "the whole region"
    size = study.grid.units.area(float(study.grid.area.sum()), 2)
    return study.spec.region_name or f"a chosen region of {size}"


def recorded(study: Study) -> IntArray:
    """[N, M, 7] all the incidents of the fitted period, those thinned out for testing too."""
    return study.counts + study.test.counts if study.test and study.spec.holdout else study.counts
