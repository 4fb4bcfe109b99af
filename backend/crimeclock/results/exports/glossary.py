"""Each parameter in plain words."""

import re
from dataclasses import dataclass

from crimeclock.spec import FitSpec
from crimeclock.study.clock import WEEKDAY_NAMES

PATTERN, PLACES, LEVEL = "The hidden pattern", "Landmarks and covariates", "Level and evenings"
RHYTHM, ROUNDING, WEEKDAYS, OTHER = "Rhythm", "Rounded times", "Day by day", "Other"
GROUPS = (PATTERN, PLACES, LEVEL, RHYTHM, ROUNDING, OTHER, WEEKDAYS)

_RATE = "incidents per km² per hour"
_LOG_SD = "standard deviation of the log rate"
_PRODUCT = "the data fix this product better than either factor"
_FOLLOWS = "1 means that the rate follows them in proportion, 0 not at all"
_SPREAD = "standard deviation of the coefficients"
_LIFT = "0.3 means 30% above the rest of the day"


@dataclass(frozen=True)
class Term:
    group: str
    label: str  # "{}" stands for what the parameter has in brackets
    unit: str


_TERMS = {
    "sigma2": Term(PATTERN, "Strength of the pattern", "variance of the log rate"),
    "phi_s": Term(PATTERN, "Fading with distance", "per km"),
    "phi_t": Term(PATTERN, "Fading with time", "per radian of the clock, which is 3.8 hours"),
    "gamma": Term(PATTERN, "Link between place and time", "0 is separable, 1 the strongest link"),
    "sigma2_phi_s": Term(PATTERN, "Strength × fading with distance", _PRODUCT),
    "sigma2_phi_t": Term(PATTERN, "Strength × fading with time", _PRODUCT),
    "beta[]": Term(PLACES, "Pull of {}", "added to the log rate; above 0 attracts incidents"),
    "beta[other crimes here]": Term(PLACES, "Other crime types in the cell", _FOLLOWS),
    "beta[other crimes nearby]": Term(PLACES, "Other crime types nearby", _FOLLOWS),
    "beta[other crimes' hours]": Term(PLACES, "Other crime types' hours", _FOLLOWS),
    "detail_sd": Term(PLACES, "The mix of other crime types", _SPREAD),
    "rho[]": Term(PLACES, "Tilt round {}", "0 is round; above 0 leans to the north-east"),
    "mu0": Term(LEVEL, "Base rate", _RATE),
    "delta0": Term(LEVEL, "Evening lift", _LIFT),
    "mu[]": Term(WEEKDAYS, "Base rate, {}", _RATE),
    "delta[]": Term(WEEKDAYS, "Evening lift, {}", _LIFT),
    "level": Term(PATTERN, "Rate in a typical cell", _RATE),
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
    "heaping[]": Term(ROUNDING, "Pile-up of reports: {}", "times the usual number"),
    "heaping_sd": Term(ROUNDING, "Other unevenness in reported times", _LOG_SD),
}
_DAYS = {name[:3]: name for name in WEEKDAY_NAMES}


def explain(parameter: str, spec: FitSpec) -> Term:
    if parameter in _TERMS and spec.model == "street":
        return _TERMS[parameter]
    match = re.fullmatch(r"(\w+)\[(.*)\]", parameter, re.DOTALL)
    key, subject = (f"{match[1]}[]", match[2]) if match else (parameter, "")
    term = _TERMS.get(key, Term(OTHER, parameter.replace("_", " ").capitalize(), ""))
    if term.group == WEEKDAYS:
        subject = _DAYS[subject]
    in_paper_units = term.unit == _RATE and spec.preset == "paper"
    unit = "in the paper's units" if in_paper_units else term.unit
    return Term(term.group, term.label.replace("{}", subject), unit)
