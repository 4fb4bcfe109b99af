"""Next week's expected incidents by district and shift, and patrol hours shared out to match."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.days import hour_label
from crimeclock.errors import InputError
from crimeclock.weekly.followed import Followed

MOST_SHIFTS = 8
MOST_HOURS = 10**6
_WRITTEN = re.compile(
    r"(.*?)[\s=:]*(?<![\d:])([01]?\d|2[0-4])(?:[:.h]?([0-5]\d))?\s*([ap]m)?", re.I
)


class Shift(NamedTuple):
    name: str
    start: float  # clock hour. It runs until the next one starts.


ALL_DAY = (Shift("All day", 0),)


@dataclass(frozen=True)
class Rota:
    shifts: tuple[Shift, ...] = (Shift("Day", 6), Shift("Evening", 14), Shift("Night", 22))
    hours: int | None = None  # of patrol in a week, to share out
    weights: dict[str, float] = field(default_factory=dict)  # by type, where not the usual

    def __post_init__(self) -> None:
        if self.hours is not None and not 1 <= self.hours <= MOST_HOURS:
            raise InputError(f"The patrol hours must be a number from 1 to {MOST_HOURS:,}.")
        if wrong := [name for name, weight in self.weights.items() if not 0 <= weight <= 1000]:
            raise InputError(f"The weight of {wrong[0]} must be a number from 0 to 1,000.")

    def weight(self, one: Followed, among: Sequence[Followed]) -> float:
        """Unless given, 1. It is 0 where incidents would count twice, and for what patrols find."""
        parts = [other for other in among if not other.is_total(among)]
        twice = one not in parts or any(other.holds(one) for other in parts)
        alone = all(other.found_by_patrol for other in parts)
        return self.weights.get(one.name, float(not twice and (alone or not one.found_by_patrol)))


@dataclass(frozen=True, eq=False)
class Staffing:
    shifts: tuple[Shift, ...]
    districts: tuple[str | None, ...]  # None alone, where the city has none
    weights: dict[str, float]  # of the types that count
    expected: FloatArray  # [districts, shifts], weighted
    hours: IntArray | None  # likewise

    @property
    def heads(self) -> list[tuple[str, str]]:
        """Each shift's name and hours, and then the whole day's."""
        starts = [hour_label(shift.start) for shift in self.shifts]
        spans = map("{}–{}".format, starts, [*starts[1:], starts[0]])
        own = [(shift.name, span) for shift, span in zip(self.shifts, spans, strict=True)]
        return [*own * (len(own) > 1), ("All day", "")]

    def lines(self) -> list[tuple[str | None, list[tuple[float, int | None]]]]:
        """For each district and then the city: incidents and hours under each of `heads`."""

        def with_totals(values: np.ndarray) -> list[list[Any]]:
            values = np.c_[values, values.sum(axis=1)] if len(self.shifts) > 1 else values
            return np.r_[values, [values.sum(axis=0)]].tolist()

        expected = with_totals(self.expected)
        hours = repeat(repeat(None)) if self.hours is None else with_totals(self.hours)
        cells = (list(zip(*row, strict=False)) for row in zip(expected, hours, strict=False))
        return list(zip(dict.fromkeys([*self.districts, None]), cells, strict=False))

    @property
    def measure(self) -> str:
        weighted = set(self.weights.values()) != {1}
        return "Expected incidents, weighted" if weighted else "Expected incidents"

    @property
    def covers(self) -> str:
        """The types that count, each with its weight unless that is 1."""
        return ", ".join(name + f" × {x:g}" * (x != 1) for name, x in self.weights.items())

    def summary(self) -> list[dict[str, object]]:
        return [
            {
                "district": self.districts[row],
                "shift": self.shifts[column].name,
                "expected": float(self.expected[row, column]),
                "hours": None if self.hours is None else int(self.hours[row, column]),
            }
            for row, column in np.ndindex(self.expected.shape)
        ]


def staffing(
    by_minute: Mapping[str, FloatArray],
    districts: Sequence[str | None],
    weights: Mapping[str, float],
    shifts: Sequence[Shift],
    hours: int | None,
) -> Staffing | None:
    """From each type's [districts, 1440] expected incidents, by the minute from midnight."""
    weights = {name: x for name, x in weights.items() if x and name in by_minute}
    if not weights:
        return None
    total = np.sum([x * by_minute[name] for name, x in weights.items()], axis=0)
    starts = np.array([round(shift.start * 60) for shift in shifts])
    shift = ((np.arange(1440)[:, None] - starts) % 1440).argmin(axis=1)
    expected = total @ np.eye(len(shifts))[shift]
    shared = shared_out(hours, expected) if hours else None
    return Staffing(tuple(shifts), tuple(districts), weights, expected, shared)


def shared_out(hours: int, need: FloatArray) -> IntArray:
    """Whole hours that add up, by the largest remainders."""
    exact = hours * need.ravel() / need.sum()
    whole = exact.astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: hours - whole.sum()]] += 1
    return whole.reshape(need.shape)


def read_shifts(text: str) -> tuple[Shift, ...]:
    """From such as "Day 06:00, Evening 14:00, Night 22:00"."""
    shifts = [_shift(part.strip()) for part in re.split(r"[,;\n]", text) if part.strip()]
    if not 1 <= len(shifts) <= MOST_SHIFTS:
        raise InputError(f"Name 1 to {MOST_SHIFTS} shifts, such as {shifts_text(Rota().shifts)}.")
    if any(len(set(values)) < len(shifts) for values in zip(*shifts, strict=True)):
        raise InputError("Two shifts have one name or one start. Change one of them.")
    return tuple(sorted(shifts, key=lambda shift: (shift.start - shifts[0].start) % 24))


def shifts_text(shifts: Sequence[Shift]) -> str:
    return ", ".join(f"{shift.name} {hour_label(shift.start)}" for shift in shifts)


def _shift(text: str) -> Shift:
    found = _WRITTEN.fullmatch(text)
    if not found or not 0 < len(found[1]) <= 30 or re.search(r"\d\w*\s*([-–]|to)$", found[1]):
        raise InputError(
            f"The shift {text!r} cannot be read. Give its name and the time at which it starts, "
            "such as Night 22:00. It runs until the next one starts."
        )
    hour = int(found[2]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[2])
    return Shift(found[1], hour % 24 + int(found[3] or 0) / 60)
