"""Which hours, weekdays and area an export covers, and how a person writes them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.city.areas import Area, Several
from crimeclock.city.blocks import Walk
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.city.query import Query
from crimeclock.days import hours_in_words, shift_days, weekday_number
from crimeclock.errors import InputError
from crimeclock.study.recorded import Cells, as_area, by_slot, query_of, recorded, recorded_untimed
from crimeclock.study.shares import area_shares
from crimeclock.study.spots import located
from crimeclock.study.study import Study

Hours = tuple[float, float]
EVERY_DAY = tuple(range(7))
_HOUR = r"(\d{1,2})(?::([0-5]\d)|(\.\d+))?"


@dataclass(frozen=True, eq=False)
class Selection:
    study: Study
    weekdays: tuple[int, ...]
    hours: Hours  # of the slots taken in, which differ from the hours asked if those cut a slot
    when: BoolArray  # [M, 7]
    slots: IntArray  # those that `when` touches, in the shift's own order
    area: Area | None
    where: FloatArray  # [N], the share of each cell's incidents
    city: City | None  # the study's rows

    @property
    def words(self) -> tuple[str, str]:
        """The days and the hours."""
        days = shift_days(self.weekdays, self.hours[0], self.study.clock.day_start)
        return days, hours_in_words(self.hours) if self.study.clock.has_hours else "all day"

    @property
    def label(self) -> str:
        return " ".join(self.words)

    @cached_property
    def cover(self) -> FloatArray:
        """[N] the share of each cell's ground."""
        if self.area is None or isinstance(self.area, Cells | Walk):
            return self.where
        return self.study.grid.cover(self.area.geometry)

    @property
    def cells(self) -> IntArray:
        return np.flatnonzero(self.where + self.cover)

    @property
    def districts(self) -> list[District]:
        """The area, if it was given as some."""
        parts = self.area.parts if isinstance(self.area, Several) else (self.area,)
        return [one for one in parts if isinstance(one, District)]

    @property
    def query(self) -> Query:
        whole_days = self.hours[0] == self.hours[1] % 24 == self.study.clock.day_start
        weekdays = self.weekdays if len(self.weekdays) < 7 else ()
        hours = None if whole_days else self.hours
        return query_of(self.study, self.area, weekdays=weekdays, hours=hours)

    def recorded_by_cell(self) -> FloatArray:
        """[N] incidents. Without rows, NaN in a cell that may be only partly inside."""
        if self.city is not None:
            cells = located(self.city.cases(self.query), self.study.grid)["cell"].to_numpy()
            return np.bincount(cells[cells >= 0], minlength=self.study.grid.size).astype(float)
        counts = np.einsum("stw,tw->s", self._counts, self.when)
        if self.hours[0] == self.hours[1] % 24:
            counts = counts + recorded_untimed(self.study)[:, list(self.weekdays)].sum(axis=1)
        return np.where(self._whole_cells, counts * (self.where > 0), np.nan)

    def recorded_by_slot(self) -> FloatArray:
        """[M, 7] incidents. Without rows, NaN unless the area is made of whole cells."""
        if self.city is not None:
            return by_slot(self.city.cases(self.query), self.study.clock).astype(float)
        counts = self._counts[self.cells].sum(axis=0) * self.when
        return np.where(self._whole_cells[self.cells].all(), counts, np.nan)

    @property
    def _counts(self) -> np.ndarray:
        """A shared fit's are all zero, and so are left blank."""
        return self.study.counts if self.study.withheld else recorded(self.study)

    @property
    def _whole_cells(self) -> BoolArray:
        if any(one.traced for one in self.districts):  # a row's label decides, wherever it lies
            return np.zeros(self.study.grid.size, bool)
        return (self.cover == 0) | (self.cover > 1 - 1e-9)


def select(
    study: Study,
    weekdays: Iterable[int | str] | int | str | None = None,
    hours: Hours | None = None,
    area: Area | BaseGeometry | int | None = None,
    city: City | None = None,
) -> Selection:
    """A shift on some weekdays, in an area, a shape in degrees or one cell. None is all."""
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
    span = float(clock.starts[slots[0]]), float(clock.starts[slots[-1]] + clock.slot_hours) % 24
    when = study.counted_in(when)
    slots = slots[when[slots].any(axis=1)]
    inside = None if area is None else as_area(area, study.grid)
    where = np.ones(study.grid.size) if inside is None else area_shares(study, inside, city)
    if not where.any():
        raise InputError("That area lies outside the fit's region. Choose one inside it.")
    return Selection(study, tuple(days), span, when, slots, inside, where, city)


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
