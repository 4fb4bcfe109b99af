"""Priors on the 14 weekday rates, as log mu_w (7) followed by log(1 + delta_w) (7).

Each gives the log density up to a constant, its gradient, and minus its Hessian.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.errors import InputError

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class NormalRates:
    """Both sevens are normal around a common value, which for log mu is near log(`typical`)."""

    between_days: float
    common: float
    typical: float = 1.0
    # Without -sigma2/2 in the mean, mu is the median rate and is not tied to sigma2.
    variance_share: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        if min(self.between_days, self.common, self.typical) <= 0:
            raise InputError("normal(sd between days, sd of their common value) needs both above 0")

    @cached_property
    def _mean(self) -> FloatArray:
        return np.repeat([math.log(self.typical), 0.0], 7)

    @cached_property
    def _precision(self) -> FloatArray:
        return np.kron(np.eye(2), np.linalg.inv(self.between_days**2 * np.eye(7) + self.common**2))

    def log_density(self, rates: FloatArray) -> tuple[float, FloatArray]:
        gap = self._mean - rates
        gradient = self._precision @ gap
        return -float(gap @ gradient) / 2, gradient

    def curvature(self, rates: FloatArray) -> FloatArray:
        return self._precision

    def feasible(self, rates: FloatArray) -> FloatArray:
        return rates

    def draw(self, rng: np.random.Generator) -> FloatArray:
        common = np.repeat(rng.normal(0, self.common, 2), 7)
        return self._mean + common + rng.normal(0, self.between_days, 14)


@dataclass(frozen=True)
class GammaRates:
    """The paper's prior: every mu_w and delta_w is Gamma(shape, rate), so evenings are busier."""

    shape: float
    rate: float
    variance_share: ClassVar[float] = 0.5

    def __post_init__(self) -> None:
        if self.shape <= 1 or self.rate <= 0:
            raise InputError("gamma(shape, rate) needs a shape above 1 and a rate above 0")

    def log_density(self, rates: FloatArray) -> tuple[float, FloatArray]:
        if not rates[7:].min() > 0:
            return -math.inf, np.zeros(14)
        levels, delta = np.exp(rates), np.expm1(rates[7:])
        value = (
            self.shape * rates[:7].sum()
            + (self.shape - 1) * np.log(delta).sum()
            + rates[7:].sum()
            - self.rate * levels.sum()
        )
        gradient = self.shape - self.rate * levels
        gradient[7:] += (self.shape - 1) / delta
        return float(value), gradient

    def curvature(self, rates: FloatArray) -> FloatArray:
        levels = np.exp(rates)
        diagonal = self.rate * levels
        diagonal[7:] += (self.shape - 1) * levels[7:] / np.expm1(rates[7:]) ** 2
        return np.diag(diagonal)

    def feasible(self, rates: FloatArray) -> FloatArray:
        return np.concatenate([rates[:7], np.maximum(rates[7:], 0.05)])

    def draw(self, rng: np.random.Generator) -> FloatArray:
        mu, delta = rng.gamma(self.shape, 1 / self.rate, (2, 7))
        return np.concatenate([np.log(mu), np.log1p(delta)])


RatePrior: TypeAlias = NormalRates | GammaRates


def kappa(rates: FloatArray, evening: np.ndarray) -> FloatArray:
    """mu_w (1 + delta_w [evening]): [..., 14] rates and [M] flags to [..., M, 7]."""
    return np.exp(rates[..., None, :7] + evening[:, None] * rates[..., None, 7:])


def reported_rates(rates: FloatArray) -> dict[str, FloatArray]:
    """mu and delta by weekday, and their means over the week, from [draws, 14] rates."""
    mu, delta = np.exp(rates[:, :7]), np.expm1(rates[:, 7:])
    return {
        "mu0": mu.mean(axis=1),
        "delta0": delta.mean(axis=1),
        **{f"mu[{day}]": column for day, column in zip(WEEKDAYS, mu.T, strict=True)},
        **{f"delta[{day}]": column for day, column in zip(WEEKDAYS, delta.T, strict=True)},
    }
