"""The places and hours of a shift with the most expected incidents."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from shapely import orient_polygons
from shapely.geometry import mapping

from crimeclock.answers.dated import chosen_dates, on_dates
from crimeclock.answers.patrols import patrol_groups
from crimeclock.answers.plan_dates import dates_asked, weekdays_on
from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_named
from crimeclock.days import hour_label, weekday_number
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.exports.selection import select
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.clock import Clock
from crimeclock.study.grid import Grid
from crimeclock.study.naming import cell_names
from crimeclock.study.shares import area_shares, cell_districts, weighed
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

USUAL_CELLS = 10
_PEAK_HOURS = 2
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

    def table(self) -> pd.DataFrame:
        """A row for each place. Each carries the shift and the notes, to survive being copied."""
        rows = pd.DataFrame([asdict(place) for place in self.places])
        rows["caution"] = rows["caution"].fillna("")
        return rows.assign(crime_type=self.crime_type, shift=self.shift, note=" ".join(self.notes))

    def geojson(self, grid: Grid) -> bytes:
        """The places as polygons, with the table's columns. `grid` is the fit's."""
        cells = grid.projection.shape_to_degrees(grid.clipped[[p.cell for p in self.places]])
        features = [
            {"type": "Feature", "geometry": mapping(shape), "properties": row}
            for shape, row in zip(
                orient_polygons(cells), self.table().to_dict("records"), strict=True
            )
        ]
        return json.dumps({"type": "FeatureCollection", "features": features}).encode()

    def summary(self) -> dict[str, Any]:
        """What `crimeclock plan --json` prints."""
        return asdict(self)


def plan(
    fit: "Fit",
    weekday: int | str | Iterable[int | str],
    hours: tuple[float, float],
    *,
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
    """The `cells` cells with the most expected incidents, or the densest that fit in `area_km2`.

    `hours` is (from, to) on the clock and may cross midnight. With several weekdays, counts are
    for their average shift. `where` is [N], and limits the choice to cells where it is not zero.
    `district` names one of `districts`, whose part of each cell then alone counts. `districts` and
    `streets` also name the cells that the incidents do not. With `start` or `days`, as in
    `forecast`, the plan is for those dates in place of a typical week. `data` is the fit's rows.
    """
    districts = weighed(fit.study, districts, None if data is None else City.of(data))
    grid, clock = fit.study.grid, fit.study.clock
    asked = [weekday] if isinstance(weekday, int | str | np.integer) else weekday
    dates, first, last = dates_asked(start, days), None, None
    weekdays = weekdays_on(fit, dates, sorted({weekday_number(day) for day in asked}))
    if dates:
        first, last = map(date.isoformat, chosen_dates(fit, *dates))
        fit = on_dates(fit, *dates)
    shifts = _shifts(clock, weekdays, hours)
    share, ground = _parts(fit.study, where, district, districts)
    eligible = np.flatnonzero(share)
    area = ground[eligible]
    # A sliver of a cell may have all its incidents, and is then no denser than its share says.
    spread_over = np.maximum(area, (grid.area * share)[eligible])
    _check_budget(cells, area_km2, len(eligible))

    def top(counts: FloatArray) -> IntArray:
        if area_km2 is None:
            return np.argsort(-counts, kind="stable")[: cells or USUAL_CELLS]
        order = np.argsort(-counts / spread_over, kind="stable")
        return order[area[order].cumsum() <= area_km2 * (1 + 1e-6)]

    draws = fit.cell_counts(_slots(clock, shifts))[:, eligible] * share[eligible] / len(weekdays)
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
    areas = _patrol_areas(fit, spots, draws[:, chosen], shifts, names, ground)
    numbers = {cell: each.number for each in areas for cell in each.cells}
    columns = spots, *grid.lonlat[spots].T, area[chosen], mean[chosen], low, high, chance
    words = [
        (
            _peak_hours(fit, [cell], shifts),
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
        shift=select(fit.study, weekdays, hours).label,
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


def _patrol_areas(
    fit: "Fit",
    cells: IntArray,
    draws: FloatArray,
    shifts: IntArray,
    names: list[str],
    ground: FloatArray,
) -> tuple[PatrolArea, ...]:
    """`draws` is [D, cells]. A suspect point is kept apart, so that it taints no real hot spot."""
    grid, cautions = fit.study.grid, cell_cautions(fit.study)
    groups = patrol_groups(grid, cells.tolist(), cautions)
    groups.sort(key=lambda group: -draws[:, group].sum())
    areas = []
    for number, group in enumerate(groups, 1):
        own, total = cells[group].tolist(), draws[:, group].sum(axis=1)
        low, high = np.quantile(total, _TAILS).tolist()
        size, peak = float(ground[own].sum()), _peak_hours(fit, own, shifts)
        figures = size, float(total.mean()), low, high, peak, cautions.get(own[0])
        areas.append(PatrolArea(number, names[own[0]], tuple(own), *figures))
    return tuple(areas)


def _check_budget(cells: int | None, area_km2: float | None, eligible: int) -> None:
    if cells is not None and area_km2 is not None:
        raise InputError("Ask for a number of cells or for an area, not both.")
    if cells is not None and cells < 1:
        raise InputError(f"A plan needs at least one cell, not {cells}.")
    if area_km2 is not None and not area_km2 > 0:
        raise InputError(f"The area must be above 0 km², not {area_km2:g}.")
    if not eligible:
        raise InputError("That area holds no cell of the fit. Choose one inside its region.")


def _shifts(clock: Clock, weekdays: list[int], hours: tuple[float, float]) -> IntArray:
    """[weekdays, steps]: each shift's slots in order, numbered through the week."""
    if not weekdays:
        raise InputError("A plan needs a weekday, such as Fri.")
    if not all(0 <= hour <= 24 for hour in hours):
        raise InputError("A shift's hours must be from 0 to 24, such as 18 to 2.")
    steps = np.flatnonzero(clock.window(*hours, [0]).T)  # Monday's shift never wraps the week
    if not len(steps):
        raise InputError(f"That shift holds no {clock.slot_minutes}-minute slot. Widen it.")
    return (steps + np.array(weekdays)[:, None] * clock.slots) % (7 * clock.slots)


def _slots(clock: Clock, shifts: IntArray) -> BoolArray:
    """[M, 7]."""
    return np.isin(np.arange(7 * clock.slots), shifts).reshape(7, -1).T


def _peak_hours(fit: "Fit", cells: list[int], shifts: IntArray) -> str:
    clock = fit.study.clock
    weekday, slot = np.divmod(shifts, clock.slots)
    rates = fit.study.grid.area[cells] @ fit.mean_rate[cells][:, slot, weekday].sum(axis=1)
    width = int(np.clip(round(_PEAK_HOURS / clock.slot_hours), 1, len(rates)))
    sums = np.lib.stride_tricks.sliding_window_view(rates, width).sum(axis=1)
    return _span(clock, shifts[0, sums.argmax()], width)


def _span(clock: Clock, first_slot: int, slots: int) -> str:
    start = clock.starts[first_slot % clock.slots]
    return f"{hour_label(start)}-{hour_label(start + slots * clock.slot_hours)}"
