"""Which hours, weekdays and area an export covers, and how a person writes them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.districts import District
from crimeclock.days import WEEKDAY_NAMES, hour_label, weekday_number
from crimeclock.errors import InputError
from crimeclock.study.shares import area_shares
from crimeclock.study.study import Study

Hours = tuple[float, float]
Area: TypeAlias = BaseGeometry | Sequence[District] | int
EVERY_DAY = tuple(range(7))
_HOUR = r"(\d{1,2})(?::([0-5]\d)|(\.\d+))?"


@dataclass(frozen=True, eq=False)
class Selection:
    when: BoolArray  # [M, 7]
    where: FloatArray  # [N], the share of each cell's incidents
    slots: IntArray  # those that `when` touches, in the shift's own order
    label: str  # "Fri, Sat 18:00-02:00"
    shape: BaseGeometry | None  # the area, if it was given as one
    cover: FloatArray  # [N], the share of each cell's ground
    districts: Sequence[District] = ()  # the area, if it was given as some

    @property
    def cells(self) -> IntArray:
        return np.flatnonzero(self.where + self.cover)


def select(
    study: Study,
    weekdays: Iterable[int | str] | int | str | None = None,
    hours: Hours | None = None,
    area: Area | None = None,
) -> Selection:
    """A shift on some weekdays, in a shape in degrees, some districts or one cell. None is all."""
    clock = study.clock
    if isinstance(weekdays, int | str):
        weekdays = parse_weekdays([str(weekdays)])
    days = sorted({weekday_number(day) for day in (EVERY_DAY if weekdays is None else weekdays)})
    if not days:
        raise InputError("No weekday is chosen. Name one, such as Fri.")
    start, end = hours or (clock.day_start, clock.day_start)
    when = clock.window(start, end, days)
    if not when.any():
        raise InputError(f"Those hours hold no {clock.slot_minutes}-minute slot. Widen them.")
    slots = np.argsort((clock.starts + clock.slot_hours / 2 - start) % 24)
    slots = slots[when[slots].any(axis=1)]
    # Named by the slots it took in, which differ from the hours asked if those cut a slot.
    span = clock.starts[slots[0]], clock.starts[slots[-1]] + clock.slot_hours
    label = f"{weekdays_label(days)} {'-'.join(map(hour_label, span))}"
    shape = area if isinstance(area, BaseGeometry) else None
    if districts := area if isinstance(area, Sequence) else ():
        shape = shapely.union_all([district.geometry for district in districts])
    where = _shares(study, area)
    cover = where if shape is None else study.grid.cover(shape)
    return Selection(when, where, slots, label, shape, cover, districts)


def parse_hours(text: str | None) -> Hours | None:
    """From "18-2", "21.5-22" or "18:30-02:00"."""
    if not text:
        return None
    if match := re.fullmatch(rf"\s*{_HOUR}\s*[-–]\s*{_HOUR}\s*", text):
        start, end = (
            int(whole) + int(minutes or 0) / 60 + float(fraction or 0)
            for whole, minutes, fraction in (match.groups()[:3], match.groups()[3:])
        )
        if max(start, end) <= 24:
            return start, end
    raise InputError(f"{text!r} is not a span of hours. Write it as 18-2 or 18:30-02:00.")


def parse_weekdays(texts: Iterable[str]) -> tuple[int, ...]:
    """From such as "Fri", "Fri,Sat", "Mon-Fri" or "4,5". None given means every day."""
    days: set[int] = set()
    for part in (part for text in texts for part in text.split(",") if part.strip()):
        first, dash, last = part.partition("-")
        start = weekday_number(first or part)
        length = (weekday_number(last) - start) % 7 if dash else 0
        days.update((start + step) % 7 for step in range(length + 1))
    return tuple(sorted(days)) or EVERY_DAY


def weekdays_label(days: Iterable[int]) -> str:
    names = [WEEKDAY_NAMES[day] for day in sorted(days)]
    if len(names) == 7:
        return "Every day"
    return names[0] if len(names) == 1 else ", ".join(name[:3] for name in names)


def _shares(study: Study, area: Area | None) -> FloatArray:
    grid = study.grid
    if area is None:
        return np.ones(grid.size)
    if isinstance(area, BaseGeometry | Sequence):
        if not (shares := area_shares(study, area)).any():
            raise InputError("That area lies outside the fit's region. Choose one inside it.")
        return shares
    if not 0 <= area < grid.size:
        raise InputError(f"There is no cell {area}. They run from 0 to {grid.size - 1}.")
    return (np.arange(grid.size) == area).astype(float)
