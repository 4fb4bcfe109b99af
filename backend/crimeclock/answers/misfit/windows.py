"""The stretches of the week in which a fit is checked, and what each is called."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.days import WEEKDAY_NAMES, hour_label
from crimeclock.study.clock import Clock

DAWN = 6  # until this hour, a night belongs to the day before
_LENGTHS = (2, 3, 4, 6, 8, 12)  # hours
_EVERY_DAY, _WEEKEND_NIGHTS = tuple(range(7)), (4, 5)
_DAY_SETS = (
    _EVERY_DAY,
    _WEEKEND_NIGHTS,
    (5, 6),
    (0, 1, 2, 3, 4),
    (0, 1, 2, 3),
    (6, 0, 1, 2, 3),
    *((day,) for day in range(7)),
)


@dataclass(frozen=True)
class Window:
    """The same hours on each of some days."""

    days: tuple[int, ...]
    start: float  # hours from those days' first midnight: 25 is 01:00 on the morning after
    length: float

    def slots(self, clock: Clock) -> BoolArray:
        """[M, 7]."""
        middles = clock.day_start + (np.arange(7 * clock.slots) + 0.5) * clock.slot_hours
        since = (middles - self.start - 24 * np.array(self.days)[:, None]) % 168
        return (since < self.length).any(axis=0).reshape(7, -1).T

    def shift(self, day_start: float) -> tuple[tuple[int, ...], tuple[float, float]]:
        """Its weekdays and hours, as a query has them."""
        later = int((self.start - day_start) // 24)
        hours = self.start % 24, (self.start + self.length) % 24
        return tuple(sorted((day + later) % 7 for day in self.days)), hours

    @property
    def words(self) -> str:
        """A phrase. Hours after midnight are given with the calendar's day."""
        if self.length == 24:
            return "at all hours" if self.days == _EVERY_DAY else f"on {_list(self.days)}"
        end = self.start + self.length
        hours = f"{hour_label(self.start)}–{hour_label(end)}"
        if self.days == _EVERY_DAY:
            return f"at {hours} on all days"
        if self.start >= 24:
            mornings = _list(tuple((day + 1) % 7 for day in self.days))
            if self.days == _WEEKEND_NIGHTS and end <= 24 + DAWN:
                return f"on weekend late nights ({hours}, early on {mornings})"
            return f"at {hours}, early on {mornings}"
        if end <= 24:
            return f"at {hours} on {_list(self.days)}"
        if self.days == _WEEKEND_NIGHTS and self.start >= 18:
            nights = "late nights" if self.start >= 22 else "nights"
            return f"on weekend {nights} ({hours}, from {_list(self.days)} evening)"
        if self.start >= 18:
            return f"on {_list(self.days)} nights ({hours})"
        return f"at {hours}, starting on {_list(self.days)}"


@dataclass(frozen=True, eq=False)
class Windows:
    """W windows over a week of B steps. A step is an hour where the slots allow, so that times
    rounded to the hour cannot pass for a fault of the fit."""

    windows: tuple[Window, ...]
    members: FloatArray  # [B, W] ones and zeros
    slots_a_step: int

    def by_step(self, values: np.ndarray) -> FloatArray:
        """[..., M, 7] summed to [..., B], in the order of the week."""
        in_order = np.swapaxes(values, -1, -2)
        return in_order.reshape(*values.shape[:-2], -1, self.slots_a_step).sum(axis=-1, dtype=float)

    def within(self, counted: BoolArray) -> "Windows":
        """Those whose every step has some of the [M, 7] slots, and the whole week."""
        kept = (self.by_step(counted) == 0) @ self.members == 0
        kept[0] = True
        return Windows(
            tuple(compress(self.windows, kept)), self.members[:, kept], self.slots_a_step
        )


@lru_cache(8)
def windows_of(clock: Clock) -> Windows:
    slots = 1 if 60 % clock.slot_minutes else 60 // clock.slot_minutes
    step = slots * clock.slot_hours
    starts = np.sort((clock.starts[::slots] - DAWN) % 24 + DAWN)
    lengths = sorted({max(round(hours / step), 1) * step for hours in _LENGTHS})
    windows = [Window(days, clock.day_start, 24) for days in _DAY_SETS] + [
        Window(days, float(start), length)
        for days in _DAY_SETS
        for length in lengths
        for start in starts
        if clock.has_hours
    ]
    members = np.stack([window.slots(clock).T.ravel()[::slots] for window in windows], axis=1)
    return Windows(tuple(windows), members.astype(np.float32), slots)


def _list(days: tuple[int, ...]) -> str:
    first, last = WEEKDAY_NAMES[days[0]], WEEKDAY_NAMES[days[-1]]
    return first if len(days) == 1 else f"{first} {'and' if len(days) == 2 else 'to'} {last}"
