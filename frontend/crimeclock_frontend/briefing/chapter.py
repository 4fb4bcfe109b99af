"""What the briefing says about one crime type."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crimeclock.answers.planning import Plan, plan
from crimeclock.arrays import FloatArray
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.exports.marks import small_print, status
from crimeclock.results.exports.selection import EVERY_DAY, Hours, Selection, select
from crimeclock.results.exports.tables import district_table, recorded
from crimeclock.results.fit import Fit
from crimeclock.scoring import Comparison, compare
from crimeclock.scoring.comparison import WINDOWS
from crimeclock.study.districts import (
    District,
    district_names_at,
    districts_meeting,
    merge_districts,
)
from crimeclock_frontend.briefing.drawing import Atlas, Roses
from crimeclock_frontend.figures.maps import mean_rate
from crimeclock_frontend.figures.tally import one_tally
from crimeclock_frontend.figures.words import TESTED_ON, convergence

SHIFT_HOURS = 8


@dataclass(frozen=True)
class Shift:
    """What to plan for. Weekdays or hours that are left out become the busiest ones."""

    weekdays: Sequence[int] | None = None
    hours: Hours | None = None
    cells: int | None = None
    area_km2: float | None = None
    district: str | None = None


@dataclass(frozen=True, eq=False)
class Chapter:
    fit: Fit
    comparison: Comparison
    shift: Shift
    districts: Sequence[District]
    apart: str = ""  # why other fits of the crime type have chapters of their own

    @property
    def facts(self) -> dict[str, Any]:
        fit = self.fit
        return {
            "status": status(fit),
            "notes": small_print(fit),
            "incidents": int(recorded(fit.study).sum()),
            "a_week": self._week.sum(),
            "convergence": convergence(fit),
            "tested_on": TESTED_ON[self.comparison.basis],
            "weekdays": fit.weekday_totals().to_dict("records"),
        }

    @cached_property
    def atlas(self) -> Atlas:
        rates = [mean_rate(self.fit, each) for each in (*self._shifts, self._planned)]
        return Atlas(self.fit.study.grid, self.fit.spec.landmarks, self.districts, rates)

    @property
    def roses(self) -> Roses:
        return Roses(one_tally(self.fit, None))

    @property
    def by_shift(self) -> list[dict[str, Any]]:
        return [
            {
                "hours": each.label.split()[-1],
                "share": self._week[each.when].sum() / self._week.sum(),
                "rate": mean_rate(self.fit, each),
            }
            for each in self._shifts
        ]

    @cached_property
    def busiest(self) -> dict[str, Any]:
        found = select(self.fit.study, *self._busiest(None, None))
        hours = found.when.sum() * self.fit.study.clock.slot_hours
        lift = self._week[found.when].sum() / hours / (self._week.sum() / (7 * 24))
        return {"label": found.label, "lift": lift}

    @cached_property
    def hot_spots(self) -> dict[str, Any]:
        dawn = self.fit.study.clock.day_start
        return self._listing(plan(self.fit, EVERY_DAY, (dawn, dawn)), select(self.fit.study))

    @cached_property
    def shift_plan(self) -> dict[str, Any]:
        shift = self.shift
        area = merge_districts(self.districts, [shift.district]) if shift.district else None
        found = plan(
            self.fit,
            *self._busiest(shift.weekdays, shift.hours),
            cells=shift.cells,
            area_km2=shift.area_km2,
            where=select(self.fit.study, area=area).where,
        )
        return self._listing(found, self._planned)

    @property
    def by_district(self) -> list[dict[str, Any]]:
        if not self.districts:
            return []
        table = district_table(self.fit, select(self.fit.study), self.districts)
        return table.sort_values("expected", ascending=False).to_dict("records")

    def _listing(self, found: Plan, selection: Selection) -> dict[str, Any]:
        places = np.array([[place.lon, place.lat] for place in found.places])
        names = district_names_at(self.districts, places)
        return {"plan": found, "districts": names, "rate": mean_rate(self.fit, selection)}

    @cached_property
    def _shifts(self) -> list[Selection]:
        return [select(self.fit.study, hours=hours) for hours in WINDOWS.values()]

    @cached_property
    def _planned(self) -> Selection:
        return select(self.fit.study, *self._busiest(self.shift.weekdays, self.shift.hours))

    @cached_property
    def _week(self) -> FloatArray:
        """[M, 7] expected incidents in the region."""
        study = self.fit.study
        return np.tensordot(study.grid.area, self.fit.mean_rate, 1) * study.clock.slot_hours

    def _busiest(
        self, weekdays: Sequence[int] | None, hours: Hours | None
    ) -> tuple[Sequence[int], Hours]:
        clock = self.fit.study.clock
        on_the_hour = clock.starts[clock.starts % 1 == 0]
        starts = (on_the_hour if len(on_the_hour) else clock.starts).tolist()
        spans = [hours] if hours else [(start, (start + SHIFT_HOURS) % 24) for start in starts]
        days = [weekdays] if weekdays else [[day] for day in EVERY_DAY]
        choices = [(each, span) for each in days for span in spans]
        totals = [
            self._week[clock.window(start, end, each)].sum() for each, (start, end) in choices
        ]
        return choices[int(np.argmax(totals))]


def chapters(
    fits: Sequence[Fit], shift: Shift, districts: Sequence[District], test: Incidents | None
) -> list[Chapter]:
    def chapter(group: Sequence[Fit], apart: str = "") -> Chapter:
        tested = test is not None or group[0].study.test is not None
        scores = compare(group, test=test, baselines=tested)
        # Converged fits first. In-sample scores cannot rank, so there the order given stands.
        merits = [(m.converged, m.log_gain * tested) for m in scores.models[: len(group)]]
        best = group[merits.index(max(merits))]
        inside = districts_meeting(districts, best.study.grid.outline())
        return Chapter(best, scores, shift, inside, apart)

    groups: dict[str, list[Fit]] = defaultdict(list)
    for fit in fits:
        groups[fit.spec.crime_type].append(fit)
    found = []
    for group in groups.values():
        try:
            found.append(chapter(group))
        except InputError as error:
            found += [chapter([fit], str(error)) for fit in group]
    return found
