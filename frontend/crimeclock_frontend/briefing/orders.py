"""Page one: where to go in the shift, and when."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from crimeclock.answers.forecast import Forecast, forecast, on_dates
from crimeclock.answers.misfit import Misfit, misfits
from crimeclock.answers.plan_dates import Dates, dates_asked, weekdays_on
from crimeclock.answers.planning import PatrolArea, Plan, plan
from crimeclock.arrays import FloatArray
from crimeclock.city.blocks import BLOCK, Walk
from crimeclock.city.districts import District, districts_named
from crimeclock.results.exports.selection import EVERY_DAY, Hours, Selection, select
from crimeclock.results.fit import Fit
from crimeclock.study.naming import cell_places, district_label, named_points
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing.patrol_map import PatrolMap, Pin
from crimeclock_frontend.briefing.shift import Shift, busiest_shift
from crimeclock_frontend.figures.maps import mean_rate
from crimeclock_frontend.figures.text import number

MOST_AREAS = 10  # that fit on the page
_LINES = 24  # in the list: an area takes two, and each further place in it one
_RUN_LINES, _LINE_LETTERS, _MOST_RUNS_MARKED = 37, 33, 20
_LEAST_SURE = 0.4  # the places' mean chance of belonging on the list


@dataclass(frozen=True, eq=False)
class Orders:
    fit: Fit
    shift: Shift
    districts: Sequence[District]
    streets: Streets | None

    @cached_property
    def plan(self) -> Plan:
        shift = self.shift
        return plan(
            self._shown,
            *self._when,
            places=shift.places,
            length_km=shift.length_km,
            cells=shift.cells,
            area_km2=shift.area_km2,
            district=shift.district,
            districts=self.districts,
            streets=self.streets,
        )

    @property
    def heading(self) -> tuple[str, str]:
        """The weekdays and the hours."""
        return self.selection.words

    @cached_property
    def selection(self) -> Selection:
        return select(self.fit.study, *self._when, self._area)

    @cached_property
    def total(self) -> Forecast | None:
        """For all the places and shifts of the dates. None for a typical week."""
        if self._dates is None:
            return None
        if self._walks:
            where = self.fit.shares_of(self._walks[0].blocks.area(self._listed))
        else:
            cells = [place.cell for place in self.plan.places]
            where = self.selection.where * np.isin(np.arange(self.fit.study.grid.size), cells)
        weekdays, hours = self._when
        return forecast(self.fit, *self._dates, weekdays=weekdays, hours=hours, area=where)

    @property
    def is_unsure(self) -> bool:
        places = self.plan.blocks if self.plan.by_blocks else self.plan.places
        sure = [place.chance_top for place in places if place.chance_top is not None]
        return bool(np.mean(sure) < _LEAST_SURE)

    @property
    def is_part_of_week(self) -> bool:
        return not self.selection.when.all()

    @property
    def street(self) -> str:
        """How much of it the places take, if that is known."""
        km = self.plan.on_blocks and self.plan.on_blocks.length_km
        return self.fit.study.grid.units.length(1000 * km, 2) if km else ""

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """As many as fit on the page."""
        stops, rows = {stop.block: stop for stop in self.plan.blocks}, list[dict[str, Any]]()
        room: float = _RUN_LINES - 3 * sum(bool(stop.caution) for stop in stops.values())
        for run in self.plan.runs:
            own = [stops[block] for block in run.blocks]
            room -= 1.4 + sum(1 + len(stop.name) // _LINE_LETTERS for stop in own)
            if rows and room < 0:
                break
            names = (district_label(stop.district) for stop in own if not self.plan.within)
            district = ", ".join(dict.fromkeys(filter(None, names)))
            rows.append({"run": run, "stops": own, "district": district})
        return rows

    @property
    def faults(self) -> list[Misfit]:
        """Those that bear on this shift."""
        chosen = self.selection
        found = misfits(self.fit, self.districts)
        return [each for each in found if each.touches(chosen.when, chosen.where)]

    @property
    def rows(self) -> list[dict[str, Any]]:
        grid, places = self.fit.study.grid, {place.cell: place for place in self.plan.places}
        rows, room = [], _LINES - 2 * len(self.plan.areas)
        for area in self.plan.areas[:MOST_AREAS]:
            first, *others = area.cells
            also = [places[cell] for cell in others if cell in self._named][: max(room, 0)]
            room -= len(also)
            lon, lat = grid.projection.to_degrees(self._point(area))
            district = district_label(places[first].district)
            rows.append(
                {
                    "area": area,
                    "district": "" if area.name.startswith(f"Around {district}, ") else district,
                    "hours": places[first].peak_hours,
                    "also": also,
                    "position": "" if first in self._named else f"{lat:.4f}, {lon:.4f}",
                }
            )
        return rows

    @cached_property
    def map(self) -> PatrolMap:
        study, rate = self.fit.study, mean_rate(self._shown, self.selection)
        streets = self.streets or (self.fit.blocks and self.fit.blocks.lines) or None
        if self._walks and (shares := study.blocks):
            rate = rate * (1 - shares.of_cells(np.flatnonzero(shares.blocks.suspect)))
            pins = [self._run_pin(number, walk) for number, walk in enumerate(self._walks, 1)]
            return PatrolMap(study, rate, pins, self.districts, streets, _MOST_RUNS_MARKED)
        pins = [self._pin(area) for area in self.plan.areas]
        return PatrolMap(study, rate, pins, self.districts, streets, MOST_AREAS)

    @cached_property
    def _walks(self) -> list[Walk]:
        """The runs as areas, where the plan is of blocks."""
        blocks = self.fit.blocks
        if blocks is None or not self.plan.by_blocks:
            return []
        return [blocks.area(run.blocks, run.name) for run in self.plan.runs]

    @property
    def _listed(self) -> list[int]:
        return [block for run in self.plan.runs for block in run.blocks]

    def _run_pin(self, number: int, walk: Walk) -> Pin:
        blocks, projection = walk.blocks, self.fit.study.grid.projection
        own = np.array(walk.numbers)
        points = projection.to_km(*blocks.lonlat[own].T)
        on_lines = (blocks.kind[own] == BLOCK) & (blocks.km[own] > 0)
        sites = np.isin(blocks.block, own[on_lines]) & (blocks.street >= 0)
        shapes = *projection.shape_to_km(blocks.shapes[sites]), *shapely.points(points[~on_lines])
        # With lines the map has the streets' names, and needs no more.
        name = "" if blocks.has_lines else walk.name
        return Pin(str(number), name, points[0], (), walk=shapely.GeometryCollection(shapes))

    @cached_property
    def _named(self) -> dict[int, FloatArray]:
        return named_points(self.fit.study, self.streets)

    def _pin(self, area: PatrolArea) -> Pin:
        # The map itself shows a bearing, and how far round its place a cell goes.
        place = cell_places(self.fit.study, self.districts, self.streets)[area.cells[0]]
        name = place if area.cells[0] in self._named else ""
        return Pin(str(area.number), name, self._point(area), area.cells, bool(area.caution))

    def _point(self, area: PatrolArea) -> FloatArray:
        return self._named.get(area.cells[0], self.fit.study.grid.centres[area.cells[0]])

    @property
    def _area(self) -> District | None:
        name = self.shift.district
        return districts_named(self.districts, [name])[0] if name else None

    @cached_property
    def _when(self) -> tuple[Sequence[int], Hours]:
        where = select(self.fit.study, area=self._area).where
        asked = self.shift.weekdays
        among = weekdays_on(self.fit, self._dates, asked or EVERY_DAY)
        return busiest_shift(self._shown, asked and among, self.shift.hours, where, among)

    @property
    def _dates(self) -> Dates | None:
        return dates_asked(self.shift.start, self.shift.days)

    @cached_property
    def _shown(self) -> Fit:
        return on_dates(self.fit, *self._dates) if self._dates else self.fit


def how_often(a_shift: float, timed: bool = True) -> str:
    """An expected count for one shift, or one whole day, as a person would say it."""
    unit = "shift" if timed else "day"
    if a_shift >= 0.4:
        return f"{number(a_shift, 2)} incidents a {unit}"
    return f"1 incident in {float(f'{1 / max(a_shift, 1e-6):.2g}'):,.0f} {unit}s"
