"""The shift that a briefing is for."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.results.exports.selection import EVERY_DAY, Hours
from crimeclock.results.fit import Fit

SHIFT_HOURS = 8


@dataclass(frozen=True)
class Shift:
    """What to plan for. Weekdays or hours that are left out become the busiest ones.

    With `start` or `days` it is for those dates, and otherwise for a typical week.
    """

    weekdays: Sequence[int] | None = None
    hours: Hours | None = None
    cells: int | None = None
    area_km2: float | None = None
    district: str | None = None
    start: date | str | None = None
    days: int | None = None
    places: int | None = None
    length_km: float | None = None


def expected_week(fit: Fit, where: FloatArray | float = 1.0) -> FloatArray:
    """[M, 7] expected incidents in [N] shares of the cells."""
    study = fit.study
    return np.tensordot(study.grid.area * where, fit.mean_rate, 1) * study.clock.slot_hours


def busiest_shift(
    fit: Fit,
    weekdays: Sequence[int] | None = None,
    hours: Hours | None = None,
    where: FloatArray | float = 1.0,
    among: Sequence[int] = EVERY_DAY,
) -> tuple[Sequence[int], Hours]:
    """Fill in what is left out: one of the weekdays `among`, and eight hours."""
    clock, week = fit.study.clock, expected_week(fit, where)
    on_the_hour = clock.starts[clock.starts % 1 == 0]
    starts = (on_the_hour if len(on_the_hour) else clock.starts).tolist()
    spans = [hours] if hours else [(start, (start + SHIFT_HOURS) % 24) for start in starts]
    spans = spans if hours or clock.has_hours else [(0, 0)]
    days = [weekdays] if weekdays else [[day] for day in among]
    choices = [(each, span) for each in days for span in spans]
    totals = [week[clock.window(start, end, each)].sum() for each, (start, end) in choices]
    return choices[int(np.argmax(totals))]
