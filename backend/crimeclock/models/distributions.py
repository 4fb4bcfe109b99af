"""Priors for one positive parameter, each with a map from the whole real line.

`log_density` is that of the unbounded coordinate, up to a constant.
"""

import math
import re
from dataclasses import dataclass
from statistics import NormalDist
from typing import TypeAlias

import numpy as np

from crimeclock.errors import InputError


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise InputError(reason)


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def __post_init__(self) -> None:
        _require(0 <= self.low < self.high, "uniform(low, high) needs 0 <= low < high")

    def value(self, x: float) -> float:
        return self.low + (self.high - self.low) / (1 + math.exp(-x))

    def coordinate(self, value: float) -> float:
        share = self._share(value)
        return math.log(share / (1 - share))

    def _share(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), 0.01), 0.99)

    def log_density(self, x: float) -> float:
        return -abs(x) - 2 * math.log1p(math.exp(-abs(x)))

    def draw(self, rng: np.random.Generator) -> float:
        return rng.uniform(self.low, self.high)


class UniformShare(Uniform):
    """For a parameter whose posterior may lean on a bound. A logit would give that posterior a
    long tail, in which chains stick. A probit's tails are never longer than a normal's."""

    def value(self, x: float) -> float:
        return self.low + (self.high - self.low) * math.erfc(-x / math.sqrt(2)) / 2

    def coordinate(self, value: float) -> float:
        return NormalDist().inv_cdf(self._share(value))

    def log_density(self, x: float) -> float:
        return -(x**2) / 2


class _OnLogScale:
    def value(self, x: float) -> float:
        return math.exp(x)

    def coordinate(self, value: float) -> float:
        return math.log(value)


@dataclass(frozen=True)
class LogNormal(_OnLogScale):
    median: float
    log_sd: float

    def __post_init__(self) -> None:
        _require(min(self.median, self.log_sd) > 0, "lognormal(median, sd) needs both above 0")

    def log_density(self, x: float) -> float:
        return -(((x - math.log(self.median)) / self.log_sd) ** 2) / 2

    def draw(self, rng: np.random.Generator) -> float:
        return rng.lognormal(math.log(self.median), self.log_sd)


@dataclass(frozen=True)
class InverseGamma(_OnLogScale):
    shape: float
    scale: float

    def __post_init__(self) -> None:
        _require(min(self.shape, self.scale) > 0, "invgamma(shape, scale) needs both above 0")

    def log_density(self, x: float) -> float:
        return -self.shape * x - self.scale * math.exp(-x)

    def draw(self, rng: np.random.Generator) -> float:
        return self.scale / rng.gamma(self.shape)


@dataclass(frozen=True)
class RootExponential(_OnLogScale):
    """The parameter's square root is exponential: sigma ~ Exponential(rate) for sigma2."""

    rate: float

    def __post_init__(self) -> None:
        _require(self.rate > 0, "rootexponential(rate) needs a rate above 0")

    def log_density(self, x: float) -> float:
        return x / 2 - self.rate * math.exp(x / 2)

    def draw(self, rng: np.random.Generator) -> float:
        return rng.exponential(1 / self.rate) ** 2


Distribution: TypeAlias = Uniform | LogNormal | InverseGamma | RootExponential
POSITIVE_FAMILIES = {
    "uniform": Uniform,
    "lognormal": LogNormal,
    "invgamma": InverseGamma,
    "rootexponential": RootExponential,
}


def split_call(text: str) -> tuple[str, list[float]]:
    """`uniform(0, 3)` as its family and its numbers."""
    match = re.fullmatch(r"\s*([a-z]+)\s*\((.*)\)\s*", text.lower())
    try:
        if match and all(map(math.isfinite, numbers := [float(n) for n in match[2].split(",")])):
            return match[1], numbers
    except ValueError:
        pass
    raise InputError("write it as a family with its numbers, such as lognormal(0.6, 1.2)")
