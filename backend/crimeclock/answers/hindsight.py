"""What was expected of days that are now in the data."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from crimeclock.answers.calendar_notes import calendar_of, recorded_days
from crimeclock.days import LATE_DAYS
from crimeclock.street.calendar.fitted import Calendar
from crimeclock.street.calendar.history import History
from crimeclock.street.calendar.ranges import Window
from crimeclock.street.calendar.setting import history_of
from crimeclock.street.calendar.totals import late
from crimeclock.street.calendar.totals.draws import PATHS

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

_LEAST_DAYS = 7  # before a window, for anything to have been expected of it


@dataclass(frozen=True, eq=False)
class Hindsight:
    history: History
    calendar: Calendar

    @classmethod
    def of(cls, fit: "Fit") -> "Hindsight":
        calendar, history = calendar_of(fit), history_of(fit.study)
        return cls(replace(history, covered=recorded_days(fit.study)), calendar)

    def knows(self, first: int) -> bool:
        """Whether there was a forecast by the morning of that day of the period."""
        enough = first > 0 and self.history.covered[:first].sum() >= _LEAST_DAYS
        return bool(enough and self.calendar.past.shares(first) is not None)

    def window(self, first: int, days: int, rng: np.random.Generator) -> Window:
        """As forecast that morning, less any gap and the reports that are still to come."""
        # These need SciPy, which a plain forecast starts sooner without.
        from crimeclock.street.calendar.totals.model import Totals
        from crimeclock.street.calendar.totals.updating import updated

        history, calendar = self.history, self.calendar
        totals = Totals.of(history.before(first), late.NEVER)
        if history.arrived is not None:  # the days before it may still lack reports too
            by_day = np.pad(history.arrived[0], (history.days, 0), constant_values=1)
            totals = replace(totals, arrived=by_day[first : first + LATE_DAYS])
        with threadpool_limits(1):  # on matrices so small, threads mostly wait for one another
            draws = updated(totals, calendar.log_scales.astype(float), rng)
        rates = draws.ahead(history.first_day + first - 1, days, rng)
        ages = history.days - first - np.arange(days)
        recent = ages <= calendar.reported.shape[1]
        reported = calendar.reported[rng.integers(len(calendar.reported), size=PATHS)]
        rates[:, recent] *= reported[:, -ages[recent]]
        rates *= history.covered[first : first + days]
        shares = calendar.past.shares(first)
        assert shares is not None
        return Window.of(draws, rates, shares, calendar.noise, 0, rng)
