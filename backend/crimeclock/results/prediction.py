"""A predicted count and its intervals."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache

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
    tails = [(1 - level) / 2, (1 + level) / 2]
    low, high = (_count_quantile(expected, p) for p in tails)
    mean_low, mean_high = np.quantile(expected, tails)
    return Prediction(float(expected.mean()), float(mean_low), float(mean_high), low, high, level)


def _count_quantile(expected: FloatArray, p: float) -> int:
    from scipy.special import ndtri, pdtr  # a fit that predicts nothing starts sooner without it

    @cache
    def reaches(count: int) -> bool:
        return count >= 0 and bool(pdtr(count, expected).mean() >= p)

    # The normal approximation, with Poisson's skew, is seldom out by more than one.
    mean, z = expected.mean(), np.clip(ndtri(p), -8, 8)
    guess = max(0, round(mean + z * np.sqrt(mean + expected.var()) + (z**2 - 1) / 6))
    most = int(expected.max() + 10 * np.sqrt(expected.max()) + 20)
    below, above = guess - 1, guess
    while reaches(below):
        below, above = below - 2 * (above - below), below
    while above < most and not reaches(above):
        below, above = above, above + 2 * (above - below)
    return min(most, below + 1 + bisect_left(range(below + 1, above), True, key=reaches))
