"""The paper's scores of a predicted count: the ranked probability score and interval coverage."""

from typing import NamedTuple

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.scoring.comparison import NOMINAL_COVERAGE
from crimeclock.scoring.forecast import DRAWS


class CountScores(NamedTuple):
    rps: FloatArray
    covered: BoolArray
    slope: FloatArray  # how much the RPS grows with one more observed incident


def predictive_counts(expected: FloatArray, rng: np.random.Generator) -> np.ndarray:
    """[..., DRAWS] counts from [..., DRAWS or 1] draws of their mean."""
    # An early provisional fit can hold a wild draw, which must score badly rather than overflow.
    counts = rng.poisson(np.fmin(expected, 1e9), (*expected.shape[:-1], DRAWS))
    return counts.astype(np.int32)


def score_counts(predicted: np.ndarray, observed: np.ndarray) -> CountScores:
    """Score [..., L] predictive draws X against [...] counts y.

    RPS = E|X - y| - E|X - X'| / 2. The second mean is over distinct pairs, which makes it
    unbiased, and comes from the sorted draws in L steps rather than L^2.
    """
    length = predicted.shape[-1]
    errors = predicted - observed[..., None].astype(predicted.dtype)
    errors.sort(axis=-1)
    weights = (2 * np.arange(length) - length + 1) / (length * (length - 1))
    rps = np.abs(errors).mean(axis=-1) - np.einsum("...l,l->...", errors, weights)
    tail = max(round((length + 1) * (1 - NOMINAL_COVERAGE) / 2), 1)
    covered = (errors[..., tail - 1] <= 0) & (errors[..., -tail] >= 0)
    return CountScores(rps, covered, -np.sign(errors).mean(axis=-1))
