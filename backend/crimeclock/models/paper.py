"""The records of the paper's three models."""

from dataclasses import replace

from crimeclock.models.record import Model
from crimeclock.models.terms import (
    LEVEL,
    PATTERN,
    PLACES,
    PULL,
    RATE,
    WEEKDAYS,
    Term,
)

_PRODUCT = "the data fix this product better than either factor"
_LIFT = "0.3 means 30% above the rest of the day"
_TERMS = {
    "beta[]": PULL,
    "sigma2": Term(PATTERN, "Strength of the pattern", "variance of the log rate"),
    "phi_s": Term(PATTERN, "Fading with distance", "per km"),
    "phi_t": Term(PATTERN, "Fading with time", "per radian of the clock, which is 3.8 hours"),
    "gamma": Term(PATTERN, "Link between place and time", "0 is separable, 1 the strongest link"),
    "sigma2_phi_s": Term(PATTERN, "Strength × fading with distance", _PRODUCT),
    "sigma2_phi_t": Term(PATTERN, "Strength × fading with time", _PRODUCT),
    "rho[]": Term(PLACES, "Tilt round {}", "0 is round; above 0 leans to the north-east"),
    "mu0": Term(LEVEL, "Base rate", RATE),
    "delta0": Term(LEVEL, "Evening lift", _LIFT),
    "mu[]": Term(WEEKDAYS, "Base rate, {}", RATE),
    "delta[]": Term(WEEKDAYS, "Evening lift, {}", _LIFT),
}
_HIDDEN = (
    "Landmarks and evenings, plus a hidden pattern over place and hour that the incidents reveal."
)

NHPP = Model(
    name="nhpp",
    label="Landmarks only",
    note="A simple yardstick",
    description="The rate rises near the landmarks and steps up or down in the evening. Nothing "
    "else varies: this is the yardstick for the other models.",
    colour="#c98a1b",
    max_cells=40_000,
    module="crimeclock.paper.implementation",
    steps={
        "nhpp": "crimeclock.paper.nhpp.steps",
        "lgcp": "crimeclock.paper.lgcp.steps",
    },
    choices=frozenset({"priors"}),
    family="NHPP",
    from_paper=True,
    has_field=False,
    terms=_TERMS,
)
SEPARABLE = replace(
    NHPP,
    name="separable",
    label="Separable",
    note="Their main model",
    description=f"{_HIDDEN} The pattern fades with distance in the same way at every time lag.",
    colour="#2f7fc1",
    max_cells=2_600,  # a move factors one dense N x N matrix
    choices=frozenset({"priors", "covariance"}),
    family="LGCP",
    has_field=True,
)
NONSEPARABLE = replace(
    SEPARABLE,
    name="nonseparable",
    label="Nonseparable",
    note="Place and hour interact",
    description=f"{_HIDDEN} How it fades with distance may change with the time lag.",
    colour="#1d9a78",
    max_cells=800,  # a move factors 25 of them
    separable=False,
)
