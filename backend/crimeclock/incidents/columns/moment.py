"""One way to put a moment together from columns, and how it stands to another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.incidents.columns.timing import UNSAID, Timing
from crimeclock.incidents.times.dates import days_from_parts
from crimeclock.incidents.times.moments import month_numbers, whole_numbers
from crimeclock.incidents.times.reading import is_dummy
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.values.numbers import plain_numbers

_LONGEST_LAG = 60 * DAY  # usually, between an incident and anything that is done about it


@dataclass(eq=False)
class Moment:
    parts: dict[str, Timing]

    @property
    def roles(self) -> dict[str, str]:
        return {role: column.name for role, column in self.parts.items()}

    @property
    def timed(self) -> Timing:
        return self.parts.get("datetime") or self.parts.get("time") or self.parts["hour"]

    @cached_property
    def stage(self) -> int:
        stages = (part.stage for part in self.parts.values() if part.stage != UNSAID)
        return max(stages, default=UNSAID)

    @property
    def is_paired(self) -> bool:
        """Whether the names differ only in their unit, as EVENTDT and EVENTTM do."""
        return len({part.stem for part in self.parts.values()}) == 1

    @cached_property
    def _clock(self) -> FloatArray:
        return self.timed.clock[np.isfinite(self.timed.clock)]

    @cached_property
    def filled(self) -> float:
        timed = len(self._clock) / len(self.timed.cells)
        return min(timed, *(part.filled for part in self.parts.values()))

    @cached_property
    def soundness(self) -> tuple[float, ...]:
        return (
            not is_dummy(self._clock),
            min(len(np.unique(self._clock)), 3),
            self.filled >= 0.5,
            not any(part.is_coarse for part in self.parts.values()),
            not (len(self.parts) == 1 and self.timed.has_clocks),
        )

    @cached_property
    def has_minutes(self) -> bool:
        own = "minute" in self.parts and self.parts["minute"].stem == self.timed.stem
        return own or bool(np.any(self._clock % 3600))

    @cached_property
    def seconds(self) -> FloatArray:
        """For each row of the sample, as written."""
        parts = self.parts
        if dated := parts.get("datetime") or parts.get("date"):
            days = dated.by_row(dated.days)
        else:
            year, day = (plain_numbers(parts[role].cells) for role in ("year", "day"))
            month = month_numbers(parts["month"].cells)
            days = days_from_parts(*map(whole_numbers, (year, month, day)))
        minutes = plain_numbers(parts["minute"].cells) if "minute" in parts else 0
        return DAY * days + self.timed.by_row(self.timed.clock) + 60 * minutes

    def _lags(self, later: "Moment") -> FloatArray:
        """Empty where the two are one moment, but for its precision or its time zone."""
        step = 60 if self.has_minutes and later.has_minutes else 3600
        lags = (later.seconds // step - self.seconds // step) * step
        lags = lags[np.isfinite(lags)]
        # A time column in one zone beside a date in another is out by a day as well.
        shifts = np.unique(lags % DAY, return_counts=True)
        zoned = np.sort(shifts[1][(shifts[0] % 1800 == 0) & (shifts[0] > 0)])[-2:].sum()
        return lags[:0] if zoned >= 0.9 * len(lags) else lags

    def differs_from(self, other: "Moment") -> float:
        """The share of rows that lie over half an hour apart."""
        lags = self._lags(other)
        return float(np.mean(np.abs(lags) > 1800)) if len(lags) else 0.0

    def precedes(self, other: "Moment") -> bool:
        """As an incident precedes its call, its report and its entry in a database."""
        lags = self._lags(other)
        varied = 2 * len(np.unique(self._clock)) >= len(np.unique(other._clock))
        if len(lags) < 10 or not varied:  # the start of a shift precedes it too
            return False
        ordered = np.mean(lags >= 0) >= 0.95 and np.mean(lags > 0) >= 0.4
        return bool(ordered and np.median(lags) < _LONGEST_LAG)
