"""Rank-normalised R-hat and bulk ESS (Vehtari and others, 2021), and the rule built on them.

The tests hold both to ArviZ's values. ArviZ itself takes longer to import than an NHPP to fit.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from crimeclock.arrays import FloatArray

MAX_R_HAT = 1.01
MIN_ESS = 400
_MIN_DRAWS = 8


@dataclass(frozen=True)
class Estimate:
    """A posterior's median, mean and 95% interval, and how well the chains measured it."""

    median: float = field(default=math.nan, kw_only=True)
    mean: float
    low: float
    high: float
    ess: float
    r_hat: float
    inefficiency: float  # draws for each effective draw

    @classmethod
    def of(cls, draws: FloatArray) -> "Estimate":
        """From [chains, draws]."""
        low, median, high = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
        ess, mean = bulk_ess(draws), float(draws.mean())
        return cls(mean, low, high, ess, r_hat(draws), draws.size / ess, median=median)


def converged(estimates: Iterable[Estimate]) -> bool:
    verdicts = [one.r_hat <= MAX_R_HAT and one.ess >= MIN_ESS for one in estimates]
    return bool(verdicts) and all(verdicts)


def _split(draws: FloatArray) -> FloatArray:
    if draws.shape[1] < _MIN_DRAWS:
        raise ValueError(f"Diagnostics need at least {_MIN_DRAWS} draws a chain")
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


@lru_cache(maxsize=4)
def _scores(size: int) -> FloatArray:
    """Normal scores of the ranks 1, 1.5, 2, ... size."""
    shares = (np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())))


def _normalise(draws: FloatArray) -> FloatArray:
    _, which, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    twice_mean_rank = 2 * np.cumsum(ties) - ties + 1
    return _scores(draws.size)[twice_mean_rank - 2][which].reshape(draws.shape)


def _variances(chains: FloatArray) -> tuple[float, float]:
    """Within chains, and overall."""
    length = chains.shape[1]
    within = float(chains.var(axis=1, ddof=1).mean())
    return within, within * (length - 1) / length + float(chains.mean(axis=1).var(ddof=1))


def r_hat(draws: FloatArray) -> float:
    """The worse of the bulk's and the tails', from [chains, draws]. Infinite if none moved."""
    halves = _split(draws)
    pairs = [_variances(_normalise(x)) for x in (halves, np.abs(halves - np.median(halves)))]
    return max(math.sqrt(total / within) if within > 1e-20 else math.inf for within, total in pairs)


def bulk_ess(draws: FloatArray) -> float:
    """From [chains, draws], by Geyer's initial monotone sequence."""
    chains = _normalise(_split(draws))
    length = chains.shape[1]
    within, total = _variances(chains)
    if within <= 1e-20:
        return 1.0
    power = np.abs(np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)) ** 2
    autocovariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    correlation = 1 - (within - autocovariance) / total
    correlation[0] = 1
    pairs = correlation[: (length - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    end = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlation[2 * end], 0)
    return float(chains.size / max(time, 1 / math.log10(chains.size)))
