"""The street model's record."""

from crimeclock.models import calendar
from crimeclock.models.record import Model
from crimeclock.models.terms import (
    PATTERN,
    PLACES,
    PULL,
    RATE,
    RHYTHM,
    ROUNDING,
    Term,
)

_LOG_SD = "standard deviation of the log rate"
_FOLLOWS = "1 means that the rate follows them in proportion, 0 not at all"
_SPREAD = "standard deviation of the coefficients"
_TERMS = {
    "beta[]": PULL,
    "beta[other crimes here]": Term(PLACES, "Other crime types in the cell", _FOLLOWS),
    "beta[other crimes nearby]": Term(PLACES, "Other crime types nearby", _FOLLOWS),
    "beta[other crimes' hours]": Term(PLACES, "Other crime types' hours", _FOLLOWS),
    "beta[other crimes' weekends]": Term(PLACES, "Other crime types' weekends", _FOLLOWS),
    "detail_sd": Term(PLACES, "The mix of other crime types", _SPREAD),
    "level": Term(PATTERN, "Rate in a typical cell", RATE),
    "place_sd": Term(PATTERN, "Variation between neighbourhoods", _LOG_SD),
    "place_range": Term(PATTERN, "Size of a neighbourhood", "km"),
    "noise_sd": Term(PATTERN, "Variation from cell to cell", _LOG_SD),
    "hour_sd": Term(RHYTHM, "Swing through the day", _LOG_SD),
    "interaction_sd": Term(RHYTHM, "Local differences in rhythm", _LOG_SD),
    "interaction_range": Term(RHYTHM, "Reach of a local rhythm", "km"),
    "interaction_noise_sd": Term(RHYTHM, "Differences in rhythm from cell to cell", _LOG_SD),
    "interaction_covariate_sd": Term(RHYTHM, "Change in the covariates' pull by hour", _SPREAD),
    "weekday_sd": Term(RHYTHM, "Weekdays' differences in level", _LOG_SD),
    "week_sd": Term(RHYTHM, "Weekdays' differences in rhythm", _LOG_SD),
    "weekend_sd": Term(RHYTHM, "How the weekend's map differs, by neighbourhood", _LOG_SD),
    "weekend_range": Term(RHYTHM, "Reach of a weekend difference", "km"),
    "weekend_covariate_sd": Term(RHYTHM, "Change in the covariates' pull at weekends", _SPREAD),
    "weekend_noise_sd": Term(RHYTHM, "How the weekend's map differs, cell by cell", _LOG_SD),
    "heaping[]": Term(ROUNDING, "Pile-up of reports: {}", "times the usual number"),
    "heaping_sd": Term(ROUNDING, "Other unevenness in reported times", _LOG_SD),
}

STREET = Model(
    name="street",
    label="Street scale",
    note="Block by block, with forecasts",
    description="A fine pattern over place, a daily rhythm that differs by weekday and by "
    "neighbourhood, and an allowance for report times that were rounded.",
    colour="#d1495b",
    max_cells=40_000,
    module="crimeclock.street.implementation",
    steps={
        "street": "crimeclock.street.sampler.steps",
        "calendar": "crimeclock.street.calendar.steps",
        "backtest": "crimeclock.backtesting.steps",
    },
    side=0.2,
    family="LGCP",
    recommended=True,
    has_calendar=True,
    has_blocks=True,
    choices=frozenset({"layers"}),
    terms=_TERMS | calendar.TERMS,
)
