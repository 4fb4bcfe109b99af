"""The day as a circle of slots, and the week as seven such days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import (
    DAY,
    WEEK,
    Span,
    covered_days,
    hour_label,
    week_minutes,
    weekday_number,
)
from crimeclock.errors import InputError

NO_HOURS = "These records give no time of day, so every figure is for whole days."


@dataclass(frozen=True)
class Clock:
    """Slot 0 begins at `day_start`, so by default Sunday 01:30 is the last slot of Saturday."""

    slot_minutes: int = 30
    day_start: float = 2.0
    evening_hours: tuple[float, float] = (18.0, 2.0)

    def __post_init__(self) -> None:
        if not self.has_hours:
            return
        if not 10 <= self.slot_minutes <= 480 or DAY % self.slot_minutes:
            raise InputError(
                f"Slots of {self.slot_minutes} minutes cannot be used. Choose a length from 10 to "
                "480 that divides the day evenly, such as 30 or 60."
            )
        for hour in self.evening_hours:
            if not 0 <= hour <= 24 or round((hour - self.day_start) * 60) % self.slot_minutes:
                raise InputError(
                    f"The evening cannot begin or end at hour {hour:g}: slots are "
                    f"{self.slot_minutes} minutes long from {hour_label(self.day_start)}. "
                    "Choose an hour from 0 to 24 on a slot's edge."
                )
        if self.evening.all():
            raise InputError("The evening begins and ends at the same hour. Choose two hours.")

    @property
    def has_hours(self) -> bool:
        """Records with dates alone have one slot, from midnight to midnight."""
        return self.slot_minutes != DAY

    def check_shift(self, start_hour: float, end_hour: float) -> None:
        if not self.has_hours and round((end_hour - start_hour) * 60) % DAY:
            raise InputError(f"{NO_HOURS} Choose days, and no hours.")

    @property
    def slots(self) -> int:
        return DAY // self.slot_minutes

    @property
    def slot_hours(self) -> float:
        return self.slot_minutes / 60

    @property
    def starts(self) -> FloatArray:
        """[M] clock hours at which the slots begin."""
        return (self._first_minute + np.arange(self.slots) * self.slot_minutes) % DAY / 60

    @property
    def labels(self) -> list[str]:
        return [hour_label(hour) for hour in self.starts]

    @property
    def evening(self) -> BoolArray:
        """[M]: whether each slot is in the evening window."""
        return self.window(*self.evening_hours)[:, 0] if self.has_hours else np.zeros(1, bool)

    @property
    def _first_minute(self) -> int:
        return round(self.day_start * 60)

    def window(
        self, start_hour: float, end_hour: float, weekdays: Iterable[int | str] = range(7)
    ) -> BoolArray:
        """[M, 7]: the slots whose middle lies in a shift that begins on each of the weekdays.

        A shift that runs past the day's start goes on into the next weekday. Equal hours mean
        24 hours.
        """
        self.check_shift(start_hour, end_hour)
        begin = (round(start_hour * 60) - self._first_minute) % DAY * self.has_hours
        length = round((end_hour - start_hour) * 60) % DAY or DAY
        middles = (np.arange(7 * self.slots) + 0.5) * self.slot_minutes
        chosen = np.zeros(len(middles), bool)
        for weekday in weekdays:
            chosen |= (middles - begin - weekday_number(weekday) * DAY) % WEEK < length
        return chosen.reshape(7, self.slots).T

    def touched(self, weekdays: tuple[int, ...], hours: tuple[float, float] | None) -> BoolArray:
        """[M, 7]: the slots with any minute in a crime type's shift. None given is all."""
        start, end = hours or (self.day_start, self.day_start)
        begin = (round(start * 60) - self._first_minute) % DAY
        weekday, minute = np.divmod((np.arange(WEEK) - begin) % WEEK, DAY)
        inside = np.isin(weekday, weekdays or range(7))
        inside &= minute < (round((end - start) * 60) % DAY or DAY)
        return np.asarray(inside.reshape(7, self.slots, -1).any(axis=2)).T

    def locate(self, times: np.ndarray) -> tuple[IntArray, IntArray]:
        """The slot and the weekday of each wall-clock time."""
        weekday, minute = np.divmod(week_minutes(times, self.day_start), DAY)
        return minute // self.slot_minutes, weekday

    def observed_hours(self, first: date, last: date, gaps: Iterable[Span] = ()) -> FloatArray:
        """[M, 7] hours that the days from `first` to `last`, less gaps, spend in each slot."""
        days = (first.weekday() + np.flatnonzero(covered_days((first, last), gaps))) % 7
        by_minute = np.roll(np.repeat(np.bincount(days, minlength=7), DAY), -self._first_minute)
        return by_minute.reshape(7, self.slots, -1).sum(axis=2).T / 60
