"""The places and hours of a shift with the most expected incidents."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crimeclock.answers.dated import chosen_dates, on_dates
from crimeclock.answers.patrols import patrol_groups
from crimeclock.answers.plan_dates import dates_asked, weekdays_on
from crimeclock.answers.walks import MOST_PLACES, AllStops, Route, Run, Stop, route
from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.areas import Area, Shape
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_named
from crimeclock.days import weekday_number
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.exports.block_figures import (
    BlockFigures,
    cell_curves,
    peak_hours,
    why_no_blocks,
)
from crimeclock.results.exports.selection import Selection, select
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.naming import cell_names
from crimeclock.study.recorded import Cells
from crimeclock.study.shares import area_shares, cell_districts, weighed
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

USUAL_CELLS = 10
_TAILS = (0.05, 0.95)
_PROVISIONAL = "The fit is still running, so this plan will change."


@dataclass(frozen=True)
class Place:
    """One cell of a plan. Counts are for one shift."""

    rank: int  # from 1
    cell: int
    lon: float
    lat: float
    area_km2: float
    expected: float
    low: float  # the 90% interval of the expected count
    high: float
    chance_top: float  # of truly being in the top set
    peak_hours: str  # the shift's busiest two hours here, as "22:00-00:00"
    name: str = ""
    caution: str | None = None  # about a suspect point in the cell
    district: str = ""
    patrol_area: int = 0  # its number among the plan's `areas`


@dataclass(frozen=True)
class PatrolArea:
    """Neighbouring places of a plan, named after the busiest. Counts are for one shift."""

    number: int  # from 1, the busiest first
    name: str
    cells: tuple[int, ...]  # the busiest first
    area_km2: float
    expected: float
    low: float
    high: float
    peak_hours: str
    caution: str | None


@dataclass(frozen=True)
class Plan:
    crime_type: str
    shift: str  # "Friday 18:00-02:00"
    places: tuple[Place, ...]
    expected: float  # in all the places together, in one shift
    low: float
    high: float
    incident_share: float  # of the shift's expected incidents in all the cells considered
    area_km2: float
    area_share: float
    notes: tuple[str, ...]
    areas: tuple[PatrolArea, ...] = ()
    within: str | None = None  # the district that the shares are of
    start: str | None = None  # the first and the last date, unless it is for a typical week
    end: str | None = None
    blocks: tuple[Stop, ...] = ()  # where the fit has them, whatever the budget
    runs: tuple[Run, ...] = ()
    on_blocks: AllStops | None = None
    by_blocks: bool = False  # these are the plan, since no cells or area were asked for

    def table(self) -> pd.DataFrame:
        """A row for each place. Each carries the shift and the notes, to survive being copied."""
        rows = pd.DataFrame(map(asdict, self.blocks if self.by_blocks else self.places))
        rows["caution"] = rows["caution"].fillna("")
        rows = rows.astype({name: "Int64" for name in ("rank", "run") if name in rows})
        return rows.assign(crime_type=self.crime_type, shift=self.shift, note=" ".join(self.notes))

    def summary(self) -> dict[str, Any]:
        """What `crimeclock plan --json` prints."""
        return asdict(self)


def plan(
    fit: "Fit",
    weekday: int | str | Iterable[int | str],
    hours: tuple[float, float],
    *,
    places: int | None = None,
    length_km: float | None = None,
    cells: int | None = None,
    area_km2: float | None = None,
    where: ArrayLike | None = None,
    district: str | None = None,
    districts: Sequence[District] = (),
    streets: Streets | None = None,
    start: date | str | None = None,
    days: int | None = None,
    data: City | Incidents | None = None,
) -> Plan:
    """The `places` blocks and corners with the most expected incidents, or the busiest that fit in
    `length_km` of street. Likewise `cells` and `area_km2` for squares, which every fit has.

    `hours` is (from, to) on the clock and may cross midnight. With several weekdays, counts are
    for their average shift. `where` is [N], and limits the choice to cells where it is not zero.
    `district` names one of `districts`, whose part of each cell then alone counts. `districts` and
    `streets` also name the cells that the incidents do not. With `start` or `days`, as in
    `forecast`, the plan is for those dates in place of a typical week. `data` is the fit's rows.
    """
    districts = weighed(fit.study, districts, None if data is None else City.of(data))
    grid = fit.study.grid
    asked = [weekday] if isinstance(weekday, int | str | np.integer) else weekday
    dates, first, last = dates_asked(start, days), None, None
    weekdays = weekdays_on(fit, dates, sorted({weekday_number(day) for day in asked}))
    if dates:
        first, last = map(date.isoformat, chosen_dates(fit, *dates))
        fit = on_dates(fit, *dates)
    if not weekdays:
        raise InputError("A plan needs a weekday, such as Fri.")
    if not all(0 <= hour <= 24 for hour in hours):
        raise InputError("A shift's hours must be from 0 to 24, such as 18 to 2.")
    shift = select(fit.study, weekdays, hours)
    share, ground = _parts(fit.study, where, district, districts)
    eligible = np.flatnonzero(share)
    area = ground[eligible]
    # A sliver of a cell may have all its incidents, and is then no denser than its share says.
    spread_over = np.maximum(area, (grid.area * share)[eligible])
    _check_budget(fit.study, places, length_km, cells, area_km2)
    if not len(eligible):
        raise InputError("That area holds no cell of the fit. Choose one inside its region.")
    within = _within(fit.study, share, where, district, districts)
    figures = BlockFigures(fit, replace(shift, area=within, where=share))
    curves = cell_curves(fit, shift)
    stops = Route()
    if fit.study.blocks:
        stops = route(figures, min(cells, MOST_PLACES) if cells else places, length_km, districts)
    by_blocks = (places, length_km) != (None, None)
    if by_blocks and not stops.runs:
        raise InputError("That area holds no block, corner or spot. Choose a larger one.")
    if fit.study.blocks and stops.runs and (cells, area_km2) == (None, None):
        by_blocks |= fit.study.blocks.hold_many

    def top(counts: FloatArray) -> IntArray:
        if area_km2 is None:
            return np.argsort(-counts, kind="stable")[: cells or USUAL_CELLS]
        order = np.argsort(-counts / spread_over, kind="stable")
        return order[area[order].cumsum() <= area_km2 * (1 + 1e-6)]

    draws = figures.cell_draws[:, eligible] * share[eligible] / len(weekdays)
    mean = draws.mean(axis=0)
    chosen = top(mean)
    if not len(chosen):
        raise InputError(
            f"An area of {area_km2:g} km² is less than one cell, which is {grid.side**2:.3g} km². "
            "Ask for more, or fit with smaller cells."
        )
    chance = np.mean([np.isin(chosen, top(row)) for row in draws], axis=0)
    low, high = np.quantile(draws[:, chosen], _TAILS, axis=0)
    spots = eligible[chosen]
    names, cautions = cell_names(fit.study, districts, streets), cell_cautions(fit.study)
    inside = [district] * grid.size if district else cell_districts(fit.study, districts)
    areas = _patrol_areas(shift, spots, draws[:, chosen], curves, names, ground)
    numbers = {cell: each.number for each in areas for cell in each.cells}
    columns = spots, *grid.lonlat[spots].T, area[chosen], mean[chosen], low, high, chance
    words = [
        (
            peak_hours(shift, curves[[cell]])[0],
            names[cell],
            cautions.get(cell),
            inside[cell],
            numbers[cell],
        )
        for cell in spots.tolist()
    ]
    rows = zip(*(column.tolist() for column in columns), *zip(*words, strict=True), strict=True)
    total = draws[:, chosen].sum(axis=1)
    return Plan(
        crime_type=fit.spec.crime_type,
        shift=shift.label,
        places=tuple(Place(rank, *row) for rank, row in enumerate(rows, 1)),
        expected=float(total.mean()),
        low=float(np.quantile(total, _TAILS[0])),
        high=float(np.quantile(total, _TAILS[1])),
        incident_share=float(total.mean() / mean.sum()),
        area_km2=float(area[chosen].sum()),
        area_share=float(ground[spots].sum() / ground.sum()),
        notes=(*fit.notes, _PROVISIONAL) if fit.provisional else fit.notes,
        areas=areas,
        within=district,
        start=first,
        end=last,
        blocks=stops.stops,
        runs=stops.runs,
        on_blocks=stops.together,
        by_blocks=by_blocks,
    )


def _parts(
    study: Study, where: ArrayLike | None, district: str | None, districts: Sequence[District]
) -> tuple[FloatArray, FloatArray]:
    """[N] the share of each cell's incidents that counts, and its km2 that do."""
    allowed = np.zeros(study.grid.size)
    allowed[slice(None) if where is None else np.flatnonzero(where)] = 1
    if district is None:
        return allowed, allowed * study.grid.area
    (chosen,) = districts_named(districts, [district])
    ground = study.grid.cover(chosen.geometry) * study.grid.area
    return allowed * area_shares(study, chosen), allowed * ground


def _within(
    study: Study,
    share: FloatArray,
    where: ArrayLike | None,
    district: str | None,
    districts: Sequence[District],
) -> Area | None:
    """The same as an area."""
    named = None if district is None else districts_named(districts, [district])[0]
    if where is None or np.all(where):
        return named
    cells = Cells(study.grid, tuple(np.flatnonzero(share).tolist()))
    return cells if named is None else Shape(named.geometry & cells.geometry)


def _patrol_areas(
    shift: Selection,
    cells: IntArray,
    draws: FloatArray,
    curves: FloatArray,
    names: list[str],
    ground: FloatArray,
) -> tuple[PatrolArea, ...]:
    """`draws` is [D, cells]. A suspect point is kept apart, so that it taints no real hot spot."""
    grid, cautions = shift.study.grid, cell_cautions(shift.study)
    groups = patrol_groups(grid, cells.tolist(), cautions)
    groups.sort(key=lambda group: -draws[:, group].sum())
    areas = []
    for number, group in enumerate(groups, 1):
        own, total = cells[group].tolist(), draws[:, group].sum(axis=1)
        low, high = np.quantile(total, _TAILS).tolist()
        size, peak = float(ground[own].sum()), peak_hours(shift, curves[own].sum(axis=0)[None])[0]
        figures = size, float(total.mean()), low, high, peak, cautions.get(own[0])
        areas.append(PatrolArea(number, names[own[0]], tuple(own), *figures))
    return tuple(areas)


def _check_budget(
    study: Study,
    places: int | None,
    length_km: float | None,
    cells: int | None,
    area_km2: float | None,
) -> None:
    if sum(each is not None for each in (places, length_km, cells, area_km2)) > 1:
        raise InputError(
            "Two budgets were given. Ask for places, a length, cells or an area, but not both."
        )
    if study.blocks is None and (places, length_km) != (None, None):
        raise InputError(why_no_blocks(study), terminal="Or plan by --cells or --area.")
    if cells is not None and cells < 1:
        raise InputError(f"A plan needs at least one cell, not {cells}.")
    if area_km2 is not None and not area_km2 > 0:
        raise InputError(f"The area must be above 0 km², not {area_km2:g}.")
