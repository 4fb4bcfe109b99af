"""Intervals on the difference between two models' scores.

They answer: how far could the difference move with other test incidents from the same city?
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.scoring.comparison import Difference, Measure, ModelScores
from crimeclock.study.study import HeldOut

HIT_SHARE = 0.01
_Z = 1.96
_NEGLIGIBLE = 0.01  # a relative difference too small to choose a model by


@dataclass(frozen=True, eq=False)
class Scored:
    """A model's scores, and what each test incident does to them."""

    scores: ModelScores
    gains: FloatArray  # [N, M] log gain
    hits: FloatArray  # [N, M] part in the top HIT_SHARE
    rps_slope: FloatArray  # [N, M] change in the mean RPS
    rps_noise: float  # the mean RPS's variance from using only so many posterior draws


def variance_of_total(values: FloatArray, test: HeldOut) -> float:
    """The sampling variance of the sum of [N, M] values over the test incidents.

    The Poisson variance is too small where incidents come in clumps. The seven weekdays of each
    slot are replicates that show clumps, so their spread is used where it is larger.
    """
    poisson = float(np.einsum("stw,st->", test.counts, values**2))
    totals = np.einsum("stw,st->tw", test.counts, values)
    shares = test.hours / test.hours.sum(axis=1, keepdims=True).clip(1e-9)
    residuals = totals - shares * totals.sum(axis=1, keepdims=True)
    freedom = np.maximum(1 - (shares**2).sum(axis=1), 1e-9)
    return max(poisson, float(((residuals**2).sum(axis=1) / freedom).sum()))


def differences(first: Scored, second: Scored, test: HeldOut) -> Iterator[Difference]:
    one, other = first.scores, second.scores
    observed = test.counts.sum(axis=2)

    def per_event(gaps: FloatArray) -> tuple[float, float]:
        mean = float(np.average(gaps, weights=observed))
        return mean, variance_of_total(gaps - mean, test) / float(observed.sum()) ** 2

    def judge(measure: Measure, mean: float, variance: float, scale: float) -> Difference:
        margin = _Z * math.sqrt(variance)
        better = None
        if abs(mean) > max(margin, _NEGLIGIBLE * scale):
            better = one.label if (mean < 0) == (measure == "rps") else other.label
        low, high = mean - margin, mean + margin
        return Difference(one.label, other.label, measure, mean, low, high, better)

    yield judge("log_gain", *per_event(first.gains - second.gains), scale=1)
    yield judge("hit_rate", *per_event(first.hits - second.hits), one.hit_rate_at(HIT_SHARE))
    variance = variance_of_total(first.rps_slope - second.rps_slope, test)
    variance += first.rps_noise + second.rps_noise
    yield judge("rps", float((one.rps - other.rps).mean()), variance, float(one.rps.mean()))
