"""What the data fix, and which parameters they leave open."""

import math
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.assumptions import Prior
from crimeclock.models.rates import WEEKDAYS
from crimeclock.study.study import Study

WIDEST_FACTOR = 10  # from one end of a positive parameter's 95% interval to the other
MOST_OF_PRIOR = 0.8  # of the width of the prior's interval


@dataclass(frozen=True)
class Level:
    """A posterior's median, mean and 95% interval."""

    median: float
    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: FloatArray) -> "Level":
        low, median, high = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
        return cls(median, float(draws.mean()), low, high)


def outside_the_filter(study: Study) -> dict[str, str]:
    """The weekday rates that rest on hours which the crime type's filter excludes."""
    counted, evening = study.counted, study.clock.evening
    by_day = counted[~evening].any(axis=0)
    seen = {"mu": by_day, "delta": by_day & counted[evening].any(axis=0)}
    names = [f"{rate}0" for rate, days in seen.items() if not days.all()]
    names += [f"{rate}[{WEEKDAYS[day]}]" for rate in seen for day in np.flatnonzero(~seen[rate])]
    return dict.fromkeys(names, "it rests on hours that are not counted")


def why_undetermined(draws: FloatArray, prior: Prior | None) -> str | None:
    """Why a parameter's estimate should not be quoted, or None if the data do determine it."""
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975])
    positive = draws.min() > 0
    if prior and prior.low < median < prior.high:
        ends = np.array([[low, high], [prior.low, prior.high]])
        width, prior_width = np.diff(np.log(ends) if prior.on_log_scale else ends).ravel()
        if width >= MOST_OF_PRIOR * prior_width:
            return "the data hardly narrow its prior"
    # A parameter with a flat or a normal prior may be known to be near 0, whatever the factor.
    by_factor = prior is None or prior.on_log_scale or math.isnan(prior.low)
    if positive and by_factor and high > WIDEST_FACTOR * low:
        factor = high / low
        size = "more than 1,000" if factor > 1000 else f"{float(f'{factor:.2g}'):,.0f}"
        return f"its interval spans a factor of {size}"
    return None
