"""What was expected of days that are now in the data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from crimeclock.answers.calendar_notes import calendar_of
from crimeclock.forecasting.calendar import Calendar
from crimeclock.forecasting.counts import Window
from crimeclock.forecasting.history import History
from crimeclock.implementation import forecaster

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

_LEAST_DAYS = 7  # before a window, for anything to have been expected of it


@dataclass(frozen=True, eq=False)
class Hindsight:
    history: History
    calendar: Calendar

    @classmethod
    def of(cls, fit: "Fit") -> "Hindsight":
        calendar = calendar_of(fit)
        return cls(forecaster(fit.spec.model).history(fit.study), calendar)

    def knows(self, first: int) -> bool:
        """Whether there was a forecast by the morning of that day of the period."""
        enough = first > 0 and self.history.covered[:first].sum() >= _LEAST_DAYS
        return bool(enough and self.calendar.past.shares(first) is not None)

    def window(self, first: int, days: int, rng: np.random.Generator) -> Window:
        """As forecast that morning, less any gap and the reports that are still to come."""
        return self.calendar.past_window(self.history, first, days, rng)
