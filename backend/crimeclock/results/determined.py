"""What the data fix, and which parameters they leave open."""

import math
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.assumptions import Prior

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
