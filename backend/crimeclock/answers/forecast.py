"""How many incidents named dates will bring, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from crimeclock.answers.calendar_notes import calendar_of, no_calendar, plugged_in, standing_notes
from crimeclock.answers.dated import (
    Timeline,
    chosen_dates,
    drift_factors,
    forecast_span,
    on_dates,
    paths,
    region_week,
)
from crimeclock.answers.trend import trend_and_season, weeks
from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.areas import Area
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.days import shift_in_words, weekday_number
from crimeclock.errors import InputError
from crimeclock.forecasting.counts import PATHS, Counts
from crimeclock.incidents import Incidents
from crimeclock.sampling.chains import evenly
from crimeclock.study.shares import district_shares, weighed
from crimeclock.study.study import Study
from crimeclock.surface import in_draws, window_rates

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

__all__ = [
    "Expected",
    "Forecast",
    "forecast",
    "forecast_span",
    "no_calendar",
    "on_dates",
    "plugged_in",
    "trend_and_season",
    "weeks",
]

_SHIFT_DRAWS = 50  # of the surface, for each cell's share of its week that the hours hold


@dataclass(frozen=True)
class Expected:
    name: str
    expected: float
    low: int  # the 90% range of the count
    high: int


@dataclass(frozen=True)
class Forecast:
    """Counts are totals over all the dates or shifts chosen, of incidents as they are recorded."""

    start: date
    end: date
    expected: float
    low: int  # the 90% range of the count
    high: int
    districts: tuple[Expected, ...]  # each within the area chosen
    crime_type: str
    shift: str  # "Friday and Saturday 22:00-04:00"; "" for whole dates
    cells: FloatArray = field(compare=False, repr=False)  # [N] expected, in the area chosen
    notes: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """What `crimeclock forecast --json` prints."""
        return {
            "crime_type": self.crime_type,
            "from": self.start.isoformat(),
            "to": self.end.isoformat(),
            "shift": self.shift or None,
            "expected": self.expected,
            "low": self.low,
            "high": self.high,
            "districts": [asdict(district) for district in self.districts],
            "notes": list(self.notes),
        }

    def table(self) -> pd.DataFrame:
        """The total, then each district. Each row carries the notes, to survive being copied."""
        total = Expected("Total", self.expected, self.low, self.high)
        rows = pd.DataFrame([asdict(row) for row in (total, *self.districts)])
        dates = {"from": self.start.isoformat(), "to": self.end.isoformat()}
        return rows.assign(
            **dates, crime_type=self.crime_type, shift=self.shift, note=" ".join(self.notes)
        )


def forecast(
    fit: "Fit",
    start: date | str | None = None,
    days: int = 7,
    *,
    weekdays: Iterable[int | str] | int | str | None = None,
    hours: tuple[float, float] | None = None,
    area: Area | BaseGeometry | dict[str, Any] | Iterable[int] | None = None,
    districts: Sequence[District] = (),
    data: City | Incidents | None = None,
) -> Forecast:
    """The incidents of `days` dates from `start`, by default the day after the data end.

    Dates run from midnight. With `hours`, the count is of the shifts that belong to those dates,
    as in `Fit.predict`. `area` is a shape, a district, cell numbers, or [N] shares of the cells.
    With `data`, the fit's rows, a cell on a border is shared by where its incidents lie.
    """
    city = None if data is None else City.of(data)
    districts = weighed(fit.study, districts, city)
    start, end = chosen_dates(fit, start, days)
    calendar, study = calendar_of(fit), fit.study
    if weekdays is not None:
        weekdays = [weekdays] if isinstance(weekdays, int | str | np.integer) else weekdays
        weekdays = sorted({weekday_number(day) for day in weekdays})
    line, cover = Timeline.of(study.clock, start, days), _cover(fit, area, city)
    chosen = line.chosen(weekdays, hours)
    study.counted_in(line.by_slot(np.ones(days + 2), chosen) > 0)
    lead, rates = (start - study.period[1]).days - 1, paths(fit, start, days + 2)
    shares = calendar.shares(lead, days)
    parts, by_draw = (np.arange(days + 2) < days).astype(float), shares[None]
    if days % 7 or not np.array_equal(chosen, line.day < days):
        parts, in_hours = _in_hours(fit, line, chosen, rates.mean(axis=0))
        by_draw = in_hours * shares
    shares = by_draw.mean(axis=0) / by_draw.mean(axis=0).sum()
    rng = np.random.default_rng([fit.spec.seed, 4])
    chosen_rates, part = (rates * parts)[:, parts > 0], float(parts[parts > 0].mean())
    window = calendar.window(chosen_rates, shares, lead, rng, part)

    def counts(where: FloatArray) -> Counts:
        held = by_draw @ where + 1e-300
        return window.counts(where, rng, np.resize(held / held.mean(), PATHS))

    total = counts(cover)
    by_district = {name: counts(x * cover) for name, x in covers(study, districts).items()}
    return Forecast(
        start,
        end,
        total.expected,
        *total.range,
        tuple(Expected(name, x.expected, *x.range) for name, x in by_district.items()),
        fit.spec.crime_type,
        shift_in_words(map(int, weekdays or ()), hours, study.clock.day_start),
        window.expected * shares * cover,
        (*standing_notes(fit), *([study.hours_note] if hours and study.hours_note else [])),
    )


def covers(study: Study, districts: Sequence[District]) -> dict[str, FloatArray]:
    """[N] shares of the cells, for each district that meets the region."""
    shares = district_shares(study, districts).T
    found = {one.name: x for one, x in zip(districts, shares, strict=True) if x.any()}
    if districts and not found:
        raise InputError("None of those districts meets the fit's region. Are they another city's?")
    return found


def _cover(fit: "Fit", area: Any, city: City | None) -> FloatArray:
    cells = fit.study.grid.size
    if area is None:
        return np.ones(cells)
    if not (isinstance(area, np.ndarray) and area.dtype.kind in "fb"):
        return fit.shares_of(area, city)
    if area.shape != (cells,) or not ((area >= 0) & (area <= 1 + 1e-6)).all() or not area.any():
        raise InputError(f"Shares of the cells must be {cells} numbers from 0 to 1, not all 0.")
    return area.astype(float)


def _in_hours(
    fit: "Fit", line: Timeline, chosen: BoolArray, by_date: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The [days + 2] part of each date's incidents that is chosen, and [D, N] draws of something
    proportional to the chosen part of each cell's week."""
    week = region_week(fit, drift_factors(fit, line.start, line.days))
    each = line.per_incident(week)
    weights = np.stack([line.by_slot(by_date * each, chosen), np.ones_like(week)])
    some = in_draws(fit.surface, evenly(fit.surface.draws, _SHIFT_DRAWS))
    in_hours = [part / whole for part, whole in window_rates(some, weights, recorded=True)]
    return line.by_date(week, chosen) * each, np.array(in_hours)
