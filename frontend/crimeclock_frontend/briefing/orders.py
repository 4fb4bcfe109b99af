"""Page one: where to go in the shift, and when."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from crimeclock.answers.misfit import Misfit, misfits
from crimeclock.answers.planning import PatrolArea, Plan, plan
from crimeclock.arrays import FloatArray
from crimeclock.results.exports.selection import Hours, Selection, select
from crimeclock.results.fit import Fit
from crimeclock.study.districts import District, districts_named
from crimeclock.study.naming import district_label, named_points
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing.patrol_map import PatrolMap, Pin
from crimeclock_frontend.briefing.shift import Shift, busiest_shift, weekdays_in_words
from crimeclock_frontend.figures.maps import mean_rate
from crimeclock_frontend.figures.text import number

MOST_AREAS = 10  # that fit on the page
_ROOM_FOR_NAMES = 24  # besides the areas' own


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
            self.fit,
            *self._when,
            cells=shift.cells,
            area_km2=shift.area_km2,
            district=shift.district,
            districts=self.districts,
            streets=self.streets,
        )

    @property
    def heading(self) -> str:
        return f"{weekdays_in_words(self._when[0])}, {self.selection.label.split()[-1]}"

    @cached_property
    def selection(self) -> Selection:
        return select(self.fit.study, *self._when, self._area)

    @property
    def faults(self) -> list[Misfit]:
        """Those that bear on this shift."""
        chosen = self.selection
        found = misfits(self.fit, self.districts)
        return [each for each in found if each.touches(chosen.when, chosen.where)]

    @property
    def rows(self) -> list[dict[str, Any]]:
        grid, places = self.fit.study.grid, {place.cell: place for place in self.plan.places}
        rows = []
        for area in self.plan.areas[:MOST_AREAS]:
            first, *others = area.cells
            also = [places[cell].name for cell in others if cell in self._named]
            lon, lat = grid.projection.to_degrees(self._point(area))
            district = district_label(places[first].district)
            rows.append(
                {
                    "area": area,
                    "district": "" if area.name.startswith(district) else district,
                    "also": also[: _ROOM_FOR_NAMES // len(self.plan.areas)],
                    "position": "" if first in self._named else f"{lat:.4f}, {lon:.4f}",
                    "how_often": how_often(area.expected),
                }
            )
        return rows

    @cached_property
    def map(self) -> PatrolMap:
        pins = [
            Pin(str(area.number), area.name, self._point(area), area.cells, bool(area.caution))
            for area in self.plan.areas
        ]
        rate = mean_rate(self.fit, self.selection)
        return PatrolMap(self.fit.study, rate, pins, self.districts, self.streets, MOST_AREAS)

    @cached_property
    def _named(self) -> dict[int, FloatArray]:
        return named_points(self.fit.study, self.streets)

    def _point(self, area: PatrolArea) -> FloatArray:
        return self._named.get(area.cells[0], self.fit.study.grid.centres[area.cells[0]])

    @property
    def _area(self) -> list[District] | None:
        name = self.shift.district
        return districts_named(self.districts, [name]) if name else None

    @cached_property
    def _when(self) -> tuple[Sequence[int], Hours]:
        where = select(self.fit.study, area=self._area).where
        return busiest_shift(self.fit, self.shift.weekdays, self.shift.hours, where)


def how_often(a_shift: float) -> str:
    """An expected count for one shift, as a person would say it."""
    if a_shift >= 0.67:
        return f"{number(a_shift, 2)} a shift"
    return f"1 in {float(f'{1 / max(a_shift, 1e-6):.2g}'):,.0f} shifts"
