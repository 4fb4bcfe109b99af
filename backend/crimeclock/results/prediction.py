"""A predicted count and its intervals."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray


@dataclass(frozen=True)
class Prediction:
    """`low` to `high` bounds the count that will be seen; `mean_low` to `mean_high`, its mean."""

    mean: float
    mean_low: float
    mean_high: float
    low: int
    high: int
    level: float


def predict_count(expected: FloatArray, level: float = 0.9) -> Prediction:
    """From draws of a Poisson mean. The mixture's quantiles are exact, so no seed is needed."""
    from scipy.special import pdtr  # a fit that predicts nothing starts sooner without it

    tails = [(1 - level) / 2, (1 + level) / 2]
    counts = range(int(expected.max() + 10 * np.sqrt(expected.max()) + 20))
    low, high = (bisect_left(counts, p, key=lambda n: pdtr(n, expected).mean()) for p in tails)
    mean_low, mean_high = np.quantile(expected, tails)
    return Prediction(float(expected.mean()), float(mean_low), float(mean_high), low, high, level)
