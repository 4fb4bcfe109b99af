"""The region week by week: the trend and the season, and recent weeks beside those to come."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from crimeclock.answers.calendar_notes import (
    RECENT_WEEKS,
    calendar_of,
    days_known,
    history_notes,
    recorded_by_day,
    recorded_days,
    short_since,
    usual_delay,
)
from crimeclock.answers.dated import LONGEST_DAYS, paths
from crimeclock.answers.hindsight import Hindsight
from crimeclock.arrays import FloatArray
from crimeclock.days import LATE_DAYS, covered_days
from crimeclock.errors import InputError
from crimeclock.forecasting.counts import TAILS

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

_FEW = 0.03  # of an area's incidents, that may be missing from a whole week
_COLUMNS = ["from", "to", "recorded", "expected", "low", "high", "future", "incomplete"]


def weeks(
    fit: "Fit", past: int = RECENT_WEEKS, ahead: int = 8, cover: FloatArray | None = None
) -> pd.DataFrame:
    """A row for each run of seven days, counted from the last day of the data.

    A past week has what was expected on its first morning. It is `incomplete` if it meets a gap
    or seems short of reports, and then `expected` and the 90% range allow for that. They also
    allow for the `to_come` reports that a file's report dates lead one to expect.
    In [N] shares of the cells, their `cover`, nothing is `recorded`: that takes the rows.
    """
    if past < 0 or not 0 <= ahead <= LONGEST_DAYS // 7:
        raise InputError("Ask for 0 or more past weeks, and 0 to 52 weeks ahead.")
    hindsight, (opening, last) = Hindsight.of(fit), fit.study.period
    history, calendar, short = hindsight.history, hindsight.calendar, short_since(fit)
    rows, where = [], 1.0 if cover is None else cover
    by_day, shares = recorded_by_day(fit.study), calendar.shares()
    for first in filter(hindsight.knows, range(history.days - 7 * past, history.days, 7)):
        rng, covered = np.random.default_rng([fit.spec.seed, 5, first]), history.covered[first:][:7]
        heard = history.heard(first, first + 7)
        counts = hindsight.window(first, 7, rng).counts(where * heard, rng)
        recorded = by_day[first:][:7].sum() if covered.any() and cover is None else np.nan
        start, end = opening + timedelta(first), opening + timedelta(first + 6)
        is_whole = covered.all() and shares @ (where * (1 - heard)) <= _FEW * np.sum(shares * where)
        incomplete = not is_whole or (short is not None and short <= end)
        rows.append((start, end, recorded, counts.expected, *counts.range, False, incomplete))
    rates = paths(fit, last + timedelta(1), 7 * ahead + 1)
    for lead in range(0, 7 * ahead, 7):
        rng = np.random.default_rng([fit.spec.seed, 4])  # as `forecast` has it
        window = calendar.window(rates[:, lead : lead + 7], shares, lead, rng)
        counts, start = window.counts(where, rng), last + timedelta(lead + 1)
        rows.append(
            (start, start + timedelta(6), np.nan, counts.expected, *counts.range, True, False)
        )
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"recorded": float})
    to_come, part = _to_come(fit), 1.0 if cover is None else shares @ cover / shares.sum()
    return table.assign(to_come=[part * to_come.get(end, 0.0) for end in table["to"]])


def _to_come(fit: "Fit") -> dict[date, float]:
    """For the last two weeks, by their last days."""
    study, calendar = fit.study, calendar_of(fit)
    if study.arrived is None or not usual_delay(study):
        return {}
    last = study.period[1]
    days = last.toordinal() + np.arange(1 - LATE_DAYS, 1)
    rates = calendar.rates(days, last.toordinal()) * recorded_days(study)[-LATE_DAYS:]
    missing = (rates * (1 - calendar.reported)).mean(axis=0)
    return {last: float(missing[-7:].sum()), last - timedelta(7): float(missing[-14:-7].sum())}


@dataclass(frozen=True, eq=False)
class TrendAndSeason:
    """Each table has a posterior `mean`, and a 90% band from `low` to `high`."""

    trend: pd.DataFrame  # incidents a week with no season; also date, recorded, fitted with it
    season: pd.DataFrame  # a multiplier round 1, for each date of one year
    special_days: pd.DataFrame  # a multiplier, by name, for those that the data hold
    notes: tuple[str, ...]


def trend_and_season(fit: "Fit") -> TrendAndSeason:
    calendar, study = calendar_of(fit), fit.study
    covered, last = recorded_days(study), study.period[1].toordinal()
    whole = len(covered) // 7
    days = np.arange(last - 7 * whole, last) + 1
    year = np.arange(
        date(study.period[1].year, 1, 1).toordinal(),
        date(study.period[1].year + 1, 1, 1).toordinal(),
    )
    parts = calendar.components(year, study.period[0].toordinal() + np.flatnonzero(covered))
    is_whole = covered & covered_days(study.period, [one.days for one in study.lacks.blanks])
    recorded = np.where(is_whole, recorded_by_day(study), np.nan)[-7 * whole :]
    trend = _band(parts.trend[:, -whole:]).assign(
        recorded=recorded.reshape(-1, 7).sum(axis=1),
        fitted=calendar.rates(days, last).mean(axis=0).reshape(-1, 7).sum(axis=1),
    )
    trend.insert(0, "date", [date.fromordinal(day) for day in days[::7].tolist()])
    by_season = _band(parts.season)
    by_season.insert(0, "date", [date.fromordinal(day) for day in year.tolist()])
    special = _band(np.reshape(list(parts.special_days.values()), (-1, len(parts.trend))).T)
    special.insert(0, "name", list(parts.special_days))
    return TrendAndSeason(trend, by_season, special, history_notes(days_known(study)))


def _band(draws: FloatArray) -> pd.DataFrame:
    low, high = np.quantile(draws, TAILS, axis=0)
    return pd.DataFrame({"mean": draws.mean(axis=0), "low": low, "high": high}, dtype=float)
