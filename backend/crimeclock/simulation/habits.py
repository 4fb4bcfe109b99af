"""When the simulated city's incidents happen: by hour, by weekday and through the years."""

from dataclasses import dataclass, field

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.simulation.geography import YEARS

STEP_MINUTES = 30
PREMISES = {
    "homes": "Residence",
    "shops": "Shop",
    "bars": "Bar or club",
    "nightlife": "Bar or club",
    "school": "School",
    "corners": "Street",
}
_DAYS = (YEARS[1] - YEARS[0]).days + 1
_DAWN = 6  # the hour until which a night belongs to the day before
_SWING_SD, _SWING_DAYS, _DAY_SD = 0.04, 10, 0.05  # on the log scale

# Relative rates, from Monday.
_EVEN = (1, 1, 1, 1, 1.05, 1.05, 1)
_WORKING = (1.05, 1.05, 1.05, 1.05, 1.2, 0.8, 0.65)
_SHOPPING = (1, 1, 1, 1, 1.1, 1.1, 0.8)
_GOING_OUT = (0.7, 0.7, 0.8, 1, 1.7, 1.9, 0.8)
_WEEKEND = (0.25, 0.25, 0.3, 0.7, 4, 5, 0.5)
_SCHOOL_DAYS = (1, 1, 1, 1, 1, 0.03, 0.03)
_MIDWEEK = (0.95, 1.2, 1.4, 1.15, 1, 0.75, 0.62)


@dataclass(frozen=True)
class Habit:
    """A category's incidents on one land use."""

    share: float
    peak: float  # clock hour
    sharpness: float
    week: tuple[float, ...]


@dataclass(frozen=True)
class Category:
    events: int  # in the three years
    habits: dict[str, Habit]
    lull: float  # how quiet it gets before dawn
    beta: tuple[float, float]  # the pull of each landmark
    season: tuple[float, int]  # the swing of the log rate, and the day of the year at its top
    trend: float  # in the log rate, a year
    weapons: dict[str, float] = field(default_factory=lambda: {"Unarmed": 1.0})


CATEGORIES = {
    "ASSAULT": Category(
        events=15_000,
        habits={
            "homes": Habit(0.42, 19, 0.3, _EVEN),
            "shops": Habit(0.32, 15, 0.7, _SHOPPING),
            "bars": Habit(0.12, 23.5, 2, _GOING_OUT),
            "nightlife": Habit(0.1, 0.5, 3.5, _WEEKEND),
            "school": Habit(0.04, 14.5, 4, _SCHOOL_DAYS),
        },
        lull=1.1,
        beta=(1.0, 0.5),
        season=(0.18, 200),
        trend=-0.06,
        weapons={"Unarmed": 0.78, "Knife": 0.15, "Firearm": 0.07},
    ),
    "BURGLARY": Category(
        events=8400,
        habits={"homes": Habit(0.74, 12, 0.8, _WORKING), "shops": Habit(0.26, 19, 0.6, _EVEN)},
        lull=0.6,
        beta=(0.7, 0.0),
        season=(0.12, 330),
        trend=0.05,
    ),
    "ROBBERY": Category(
        events=5400,
        habits={
            "homes": Habit(0.28, 21, 0.7, _EVEN),
            "shops": Habit(0.52, 19, 0.7, _SHOPPING),
            "bars": Habit(0.09, 0.5, 2, _GOING_OUT),
            "nightlife": Habit(0.08, 1.5, 3.5, _WEEKEND),
            "school": Habit(0.03, 15.5, 4, _SCHOOL_DAYS),
        },
        lull=0.8,
        beta=(1.0, 0.6),
        season=(0.1, 270),
        trend=0.0,
        weapons={"Unarmed": 0.55, "Knife": 0.2, "Firearm": 0.25},
    ),
    "DRUG/NARCOTIC": Category(
        events=7200,
        habits={
            "homes": Habit(0.12, 20, 0.6, _MIDWEEK),
            "shops": Habit(0.2, 17, 0.8, _MIDWEEK),
            "corners": Habit(0.68, 14.5, 1.2, _MIDWEEK),
        },
        lull=1.3,
        beta=(0.9, 0.9),
        season=(0.05, 100),
        trend=-0.15,
    ),
}


def calendar(category: Category, rng: np.random.Generator) -> FloatArray:
    """[days] relative rates: a trend, a season, swings of a week or two, and each day's own."""
    days, (swing, top) = np.arange(_DAYS), category.season
    memory = np.exp(-np.arange(6 * _SWING_DAYS) / _SWING_DAYS)
    shocks = rng.normal(0, _SWING_SD / np.linalg.norm(memory), _DAYS + len(memory) - 1)
    return np.exp(
        category.trend * days / 365.25
        + swing * np.cos(2 * np.pi * (days - top) / 365.25)
        + np.convolve(shocks, memory, "valid")
        + rng.normal(0, _DAY_SD, _DAYS)
    )


def timetable(category: Category, habit: Habit, days: FloatArray) -> FloatArray:
    """Relative rates in each step of the three years, from the first midnight."""
    hours = np.arange(STEP_MINUTES / 2, 1440, STEP_MINUTES) / 60

    def bump(hour: float, sharpness: float) -> FloatArray:
        return np.exp(sharpness * (np.cos((hours - hour) * np.pi / 12) - 1))

    rhythm = np.exp(-category.lull * bump(5, 4)) * bump(habit.peak, habit.sharpness)
    weekdays = (YEARS[0].weekday() + np.arange(_DAYS)[:, None] - (hours < _DAWN)) % 7
    return (days[:, None] * rhythm * np.array(habit.week)[weekdays]).ravel()
