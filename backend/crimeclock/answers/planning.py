"""The places and hours of a shift with the most expected incidents."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from shapely import orient_polygons
from shapely.geometry import mapping

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.study.clock import WEEKDAY_NAMES, Clock, hour_label, weekday_number
from crimeclock.study.grid import Grid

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

    def table(self) -> pd.DataFrame:
        """A row for each place. Each carries the shift and the notes, to survive being copied."""
        rows = pd.DataFrame([asdict(place) for place in self.places])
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
) -> Plan:
    """The `cells` cells with the most expected incidents, or the densest that fit in `area_km2`.

    `hours` is (from, to) on the clock and may cross midnight. With several weekdays, counts are
    for their average shift. `where` is [N], and limits the choice to cells where it is not zero.
    """
    grid, clock = fit.study.grid, fit.study.clock
    days = [weekday] if isinstance(weekday, int | str | np.integer) else weekday
    weekdays = sorted({weekday_number(day) for day in days})
    shifts = _shifts(clock, weekdays, hours)
    eligible = np.arange(grid.size) if where is None else np.flatnonzero(where)
    area = grid.area[eligible]
    _check_budget(cells, area_km2, len(eligible))

    def top(counts: FloatArray) -> IntArray:
        if area_km2 is None:
            return np.argsort(-counts, kind="stable")[: cells or USUAL_CELLS]
        order = np.argsort(-counts / area, kind="stable")
        return order[area[order].cumsum() <= area_km2 * (1 + 1e-6)]

    draws = fit.cell_counts(_slots(clock, shifts))[:, eligible] / len(weekdays)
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
    peaks = _peak_hours(fit, spots, shifts)
    columns = spots, *grid.lonlat[spots].T, area[chosen], mean[chosen], low, high, chance
    rows = zip(*(column.tolist() for column in columns), peaks, strict=True)
    total = draws[:, chosen].sum(axis=1)
    return Plan(
        crime_type=fit.spec.crime_type,
        shift=f"{_named(weekdays)} {_span(clock, shifts[0, 0], shifts.shape[1])}",
        places=tuple(Place(rank, *row) for rank, row in enumerate(rows, 1)),
        expected=float(total.mean()),
        low=float(np.quantile(total, _TAILS[0])),
        high=float(np.quantile(total, _TAILS[1])),
        incident_share=float(total.mean() / mean.sum()),
        area_km2=float(area[chosen].sum()),
        area_share=float(area[chosen].sum() / area.sum()),
        notes=(*fit.notes, _PROVISIONAL) if fit.provisional else fit.notes,
    )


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


def _peak_hours(fit: "Fit", cells: IntArray, shifts: IntArray) -> list[str]:
    clock = fit.study.clock
    weekday, slot = np.divmod(shifts, clock.slots)
    rates = fit.mean_rate[cells][:, slot, weekday].sum(axis=1)
    width = int(np.clip(round(_PEAK_HOURS / clock.slot_hours), 1, rates.shape[1]))
    sums = np.lib.stride_tricks.sliding_window_view(rates, width, axis=1).sum(axis=2)
    return [_span(clock, shifts[0, step], width) for step in sums.argmax(axis=1)]


def _span(clock: Clock, first_slot: int, slots: int) -> str:
    start = clock.starts[first_slot % clock.slots]
    return f"{hour_label(start)}-{hour_label(start + slots * clock.slot_hours)}"


def _named(weekdays: list[int]) -> str:
    if len(weekdays) == 7:
        return "Any day"
    return ", ".join(WEEKDAY_NAMES[day] for day in weekdays)
