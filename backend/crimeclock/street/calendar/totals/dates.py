"""What a date says about its count: its weekday, its season, and whether it is a special day."""

from datetime import date, timedelta

import numpy as np

from crimeclock.arrays import FloatArray, IntArray

YEAR = 365.2425
_MID_JANUARY = date(2000, 1, 15).toordinal()
WAVES = 6  # of the season: a cosine and a sine for each of three harmonics
_CYCLES = np.arange(WAVES) // 2 + 1
SEASON_SHARES = _CYCLES**-2.0 / (_CYCLES**-2.0).sum()

# No country is assumed. Where one of these is an ordinary day, its effect shrinks to nothing.
SPECIAL_DAYS = (
    "New Year's Day",
    "First of the month",
    "15th of the month",
    "Easter Sunday",
    "Last Monday of May",
    "4 July",
    "First Monday of September",
    "31 October",
    "Fourth Thursday of November",
    "24 December",
    "25 December",
    "26 December",
    "31 December",
)
# Prior standard deviations over the common scale. Unknown dates are heaped on 1 January.
SPECIAL_SIZES = np.array([2.5, 1, 0.5, 0.7, 0.7, 1, 0.7, 0.7, 1, 1, 2, 1, 0.7])

WEEKDAYS, SEASON = slice(0, 7), slice(7, -len(SPECIAL_DAYS))
SPECIAL = slice(-len(SPECIAL_DAYS), None)


def design(days: IntArray, wave_count: int = WAVES) -> FloatArray:
    """[T, P] weekday, season and special-day terms of days numbered as by `date.toordinal`."""
    weekday, wave = (days - 1) % 7, np.arange(wave_count)
    angle = 2 * np.pi * np.outer(days % YEAR / YEAR, wave // 2 + 1)
    waves = np.sqrt(2) * np.cos(angle - np.pi / 2 * (wave % 2))
    return np.hstack([np.eye(7)[weekday], waves, _special(days, weekday)])


def winter(week_ends: IntArray) -> FloatArray:
    """Of the weeks that end on these days: 1 in mid-January and -1 in mid-July."""
    return np.cos(2 * np.pi * (week_ends - 3 - _MID_JANUARY) / YEAR)


def _special(days: IntArray, weekday: IntArray) -> FloatArray:
    dates = np.datetime64("0001-01-01") + (days - 1)
    months = dates.astype("datetime64[M]")
    month, day = months.astype(int) % 12 + 1, (dates - months).astype(int) + 1
    years = np.unique(months.astype(int) // 12 + 1970)

    def on(which_month: int, first: int, span: int = 1) -> np.ndarray:
        return (month == which_month) & (day >= first) & (day < first + span)

    columns = [
        on(1, 1),
        (day == 1) & (month > 1),
        day == 15,
        np.isin(days, [easter(int(year)).toordinal() for year in years]),
        on(5, 25, 7) & (weekday == 0),
        on(7, 4),
        on(9, 1, 7) & (weekday == 0),
        on(10, 31),
        on(11, 22, 7) & (weekday == 3),
        *(on(12, which) for which in (24, 25, 26, 31)),
    ]
    return np.stack(columns, axis=1).astype(float)


def easter(year: int) -> date:
    """The Sunday after the Gregorian church's first full moon of spring."""
    golden, century = year % 19, year // 100
    moon = (century - century // 4 - (8 * century + 13) // 25 + 19 * golden + 15) % 30
    moon -= moon == 29 or (moon == 28 and golden > 10)
    full = date(year, 3, 21) + timedelta(moon)
    return full + timedelta(7 - (full.weekday() + 1) % 7)
