"""Named dates as slots of the typical week, and a fit whose typical week is theirs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from crimeclock.answers.calendar_notes import calendar_of, standing_notes
from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import DAY, weekday_number
from crimeclock.errors import InputError
from crimeclock.sampling.chains import evenly
from crimeclock.study.clock import Clock
from crimeclock.surface import Scalable, area_rates, in_draws

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

LONGEST_DAYS = 366
_ROUGH_DRAWS = 24  # the region's rhythm is known well enough for these to give its mean


def forecast_span(fit: "Fit") -> tuple[date, date]:
    """The first and the last date that can be forecast."""
    last = fit.study.period[1]
    return last + timedelta(1), last + timedelta(LONGEST_DAYS)


def as_date(value: date | str) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is not a date. Write it as 2012-01-31.") from None


def whole_days(days: int, most: int) -> int:
    if not isinstance(days, Integral) or not 1 <= days <= most:
        raise InputError(f"The number of days must be a whole number from 1 to {most}, not {days}.")
    return int(days)


def chosen_dates(fit: "Fit", start: date | str | None, days: int) -> tuple[date, date]:
    calendar_of(fit)
    first, last = forecast_span(fit)
    start, days = first if start is None else as_date(start), whole_days(days, LONGEST_DAYS)
    if start < first:
        raise InputError(
            f"The fit's data run to {fit.study.period[1]}, so {start} is not in the future. "
            f"Forecast from {first} on, or use a backtest to see how past forecasts did."
        )
    if (start - last).days + days > 1:
        raise InputError(
            f"A forecast reaches a year past the data, to {last}. "
            "Choose earlier dates or fewer days, or bring the fit up to date."
        )
    return start, start + timedelta(days - 1)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The slots of some dates in order, and of two more, into which a last shift may run."""

    clock: Clock
    start: date
    days: int
    minute: FloatArray  # [L] of each slot's middle, since the first date began
    place: IntArray  # [L] in the flattened [M, 7] week

    @classmethod
    def of(cls, clock: Clock, start: date, days: int) -> "Timeline":
        steps = np.arange(-clock.slots, (days + 2) * clock.slots)
        minute = round(clock.day_start * 60) + (steps + 0.5) * clock.slot_minutes
        place = steps % clock.slots * 7 + (start.weekday() + steps // clock.slots) % 7
        kept = (minute >= 0) & (minute < (days + 2) * DAY)
        return cls(clock, start, days, minute[kept], place[kept])

    @property
    def day(self) -> IntArray:
        return (self.minute // DAY).astype(int)

    def chosen(
        self, weekdays: Iterable[int | str] | None, hours: tuple[float, float] | None
    ) -> BoolArray:
        """[L]: whole dates from midnight, or the shifts of their weekdays, as in `Clock.window`."""
        begin, length = 0, DAY
        if hours is not None:
            if not all(0 <= hour <= 24 for hour in hours):
                raise InputError("A shift's hours must be from 0 to 24, such as 18 to 2.")
            self.clock.check_shift(*hours)
            dawn = round(self.clock.day_start * 60)
            begin = dawn + (round(hours[0] * 60) - dawn) % DAY * self.clock.has_hours
            length = round((hours[1] - hours[0]) * 60) % DAY or DAY
        day, into = np.divmod(self.minute - begin, DAY)
        wanted = range(7) if weekdays is None else [weekday_number(one) for one in weekdays]
        on_day = (day >= 0) & (day < self.days) & np.isin((self.start.weekday() + day) % 7, wanted)
        if not on_day.any():
            raise InputError("None of those dates falls on the weekdays chosen. Choose more days.")
        if not (chosen := on_day & (into < length)).any():
            raise InputError(
                f"That shift holds no {self.clock.slot_minutes}-minute slot. Widen it."
            )
        return chosen

    def by_date(self, week: FloatArray, chosen: BoolArray | float = 1.0) -> FloatArray:
        """[days + 2] sums of an [M, 7] week over each date's chosen slots."""
        return np.bincount(self.day, week.ravel()[self.place] * chosen).astype(float)

    def per_incident(self, week: FloatArray) -> FloatArray:
        """[days + 2] one over each date's sum, or 0 for a date whose hours are all excluded."""
        sums = self.by_date(week)
        return np.divide(1, sums, out=np.zeros_like(sums), where=sums > 0)

    def by_slot(self, by_date: FloatArray, chosen: BoolArray) -> FloatArray:
        """[M, 7] sums of [days + 2] values over the chosen slots."""
        sums = np.bincount(self.place, by_date[self.day] * chosen, self.clock.slots * 7)
        return sums.astype(float).reshape(-1, 7)


def paths(fit: "Fit", start: date, days: int) -> FloatArray:
    """[PATHS, days] the region's expected counts. The same date always gets the same paths."""
    last = fit.study.period[1]
    lead, rng = (start - last).days - 1, np.random.default_rng([fit.spec.seed, 3])
    return calendar_of(fit).ahead(last.toordinal(), lead + days, rng)[:, lead:]


def _scalable(fit: "Fit") -> Scalable:
    assert isinstance(fit.surface, Scalable)
    return fit.surface


def drift_factors(fit: "Fit", start: date, days: int) -> FloatArray:
    """[N] each cell's share on those dates, over its share in the typical week."""
    typical = _scalable(fit).level.mean(axis=0, dtype=float) * fit.study.grid.area
    shares = calendar_of(fit).shares((start - fit.study.period[1]).days - 1, days)
    return shares / (typical / typical.sum())


def region_week(fit: "Fit", drift: FloatArray) -> FloatArray:
    """[M, 7] incidents recorded in a typical week, were the places to drift so."""
    some = in_draws(fit.surface, evenly(fit.surface.draws, _ROUGH_DRAWS))
    rates = area_rates(some, (fit.study.grid.area * drift)[None], recorded=True)
    return rates.mean(axis=0)[0] * fit.study.clock.slot_hours


def on_dates(fit: "Fit", start: date | str | None = None, days: int = 7) -> "Fit":
    """The fit with its typical week replaced by the average week of those dates.

    Its draws carry the doubt in the trend. The range of a count needs `forecast`.
    """
    start, end = chosen_dates(fit, start, days)
    surface, drift = _scalable(fit), drift_factors(fit, start, days)
    line, rates = Timeline.of(fit.study.clock, start, days), paths(fit, start, days + 2)
    factors = rates.mean(axis=0) * line.per_incident(region_week(fit, drift))
    chosen = line.day < days
    times = line.by_slot(np.ones(days + 2), chosen)
    # A weekday that is not among the dates is at their average level.
    by_slot = np.where(times > 0, line.by_slot(factors, chosen), factors[:days].mean())
    totals = np.sort(rates[:, :days].sum(axis=1))
    doubt = totals[(2 * np.arange(surface.draws) + 1) * len(totals) // (2 * surface.draws)]
    doubt = np.random.default_rng(0).permutation(doubt / doubt.mean())
    dated = surface.scaled(drift * doubt[:, None], by_slot / np.maximum(times, 1))
    notes = (*fit.notes, f"A forecast for {start} to {end}.", *standing_notes(fit))
    return replace(fit, surface=dated, notes=tuple(dict.fromkeys(notes)))
