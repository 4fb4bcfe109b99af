"""What was recorded in a fit's place and time, as queries that a city answers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.city.areas import Area, Overlap, Several, Shape, together
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_meeting
from crimeclock.city.query import Query
from crimeclock.city.region import given_region, polygonal
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.study.clock import Clock
from crimeclock.study.events import thinned_out
from crimeclock.study.grid import Grid
from crimeclock.study.study import Study

_ALL_BUT = 0.99


@dataclass(frozen=True)
class Cells:
    """Some cells of a grid, as an area. With no numbers, its whole region."""

    grid: Grid
    numbers: tuple[int, ...] | None = None
    name: str = ""

    def __post_init__(self) -> None:
        unknown = [n for n in self.numbers or () if n not in range(self.grid.size)]
        if unknown or self.numbers == ():
            cause = f"There is no cell {unknown[0]}. " if unknown else ""
            raise InputError(
                f"{cause}Give one or more cell numbers from 0 to {self.grid.size - 1}."
            )

    @property
    def geometry(self) -> BaseGeometry:
        if self.numbers is None:
            return self.grid.outline()
        flat = shapely.union_all(self.grid.clipped[list(self.numbers)])
        return self.grid.projection.shape_to_degrees(flat)

    def holds(self, table: pd.DataFrame) -> BoolArray:
        cells = self.grid.locate(table["lon"].to_numpy(), table["lat"].to_numpy())
        return cells >= 0 if self.numbers is None else np.isin(cells, self.numbers)


@dataclass(frozen=True, eq=False)
class Share:
    """Those of a study's incidents that were held out at random, or those that were not.

    It is no place, but narrows a query as an area does.
    """

    study: Study
    city: City
    held_out: bool

    @property
    def name(self) -> str:
        return (
            f"Those {'held out' if self.held_out else 'fitted'}, in {region_in_words(self.study)}"
        )

    @property
    def geometry(self) -> BaseGeometry:
        return self.study.grid.outline()

    def holds(self, table: pd.DataFrame) -> BoolArray:
        held = pd.Series(thinned_out(self.city.table, self.study.spec), self.city.table.index)
        return (held[table.index].to_numpy() == self.held_out) & Cells(self.study.grid).holds(table)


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

    A region that the user chose bounds an area, and so do the districts that were fitted. One
    that was only drawn round the incidents does not.
    """
    spec, bounds = study.spec, fitted_area(study)
    if area is None or bounds is None:
        area = area or bounds
    elif not _lies_within(area, study):
        area = Overlap(area, bounds)
    whole = Query(
        CrimeType.of(spec),
        area,
        *study.period,
        gaps=study.gaps,
        day_start=spec.day_start,
        merge_repeats=spec.merges_repeats,
    )
    return replace(whole, **narrowing)


def fitted_and_tested(study: Study, city: City) -> tuple[Query, Query | None]:
    """The incidents that the model saw, and any that were kept from it."""
    if study.spec.holdout:
        fitted, tested = (query_of(study, Share(study, city, held)) for held in (False, True))
        return fitted, tested
    fitted = mapped_query(study)
    first, last = study.test.period if study.test else (None, None)
    return fitted, replace(fitted, first=first, last=last) if study.test else None


def mapped_query(study: Study, cells: Iterable[int] | None = None, name: str = "") -> Query:
    """The incidents in the study's cells, or in some of them: those that its own counts hold."""
    numbers = None if cells is None else tuple(cells)
    return query_of(study, Cells(study.grid, numbers, name or region_in_words(study)))


def districts_of(study: Study, districts: Sequence[District]) -> list[District]:
    """Those that were fitted, or else those that meet the region."""
    if study.spec.districts:
        return [one for one in districts if one.name in study.spec.districts]
    return districts_meeting(districts, study.grid.outline())


def fitted_area(study: Study) -> Area | None:
    """The districts or the region that the user chose."""
    spec, grid = study.spec, study.grid
    if spec.districts:
        return together([District(name, grid.outline(), traced=True) for name in spec.districts])
    return None if spec.region is None else Cells(grid, name=region_in_words(study))


def _lies_within(area: Area, study: Study) -> bool:
    """A district that the region takes in keeps all its rows, so its count is one everywhere."""
    parts = area.parts if isinstance(area, Several) else (area,)
    if study.spec.districts:
        return all(isinstance(one, District) and one.name in study.spec.districts for one in parts)
    if all(isinstance(one, District) for one in parts):
        shape = polygonal(area.geometry)
        return (shape & polygonal(study.grid.outline())).area > _ALL_BUT * shape.area
    return isinstance(area, Cells | Share)


def by_slot(cases: pd.DataFrame, clock: Clock) -> IntArray:
    """[M, 7] counts of those cases that are in some slot, by their from time."""
    timed = cases["timed"].to_numpy() | (not clock.has_hours)
    slot, weekday = clock.locate(cases["time"].to_numpy()[timed])
    return np.bincount(slot * 7 + weekday, minlength=clock.slots * 7).reshape(-1, 7)


def region_in_words(study: Study) -> str:
    if study.spec.region is None:
        return study.spec.region_name or "the whole region"
    size = study.grid.units.area(float(study.grid.area.sum()), 2)
    return study.spec.region_name or f"a chosen region of {size}"


def recorded(study: Study) -> IntArray:
    """[N, M, 7] the incidents of the fitted period that have a time, by their from time."""
    own = study.lacks.as_recorded
    return counted(study) if own is None else own[:, :-1]


def recorded_untimed(study: Study) -> IntArray:
    """[N, 7] the others, by the weekday of their date."""
    own = study.lacks.as_recorded
    return np.broadcast_to(study.lacks.untimed, (study.grid.size, 7)) if own is None else own[:, -1]


def counted(study: Study) -> IntArray:
    """[N, M, 7] as the model has them, those thinned out for testing too."""
    study.check_counts()
    return study.counts + study.test.counts if study.test and study.spec.holdout else study.counts
