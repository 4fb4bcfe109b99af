"""The NHPP's posterior."""

from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.landmarks import kernel, log_kernel_slope
from crimeclock.models.priors import Priors
from crimeclock.paper.maths.problem import Problem

_NEWTON_STEPS = 8


class Landmarks(NamedTuple):
    beta: FloatArray  # [K]
    rho: FloatArray  # [K]
    covariates: FloatArray  # [N, K]
    size: FloatArray  # [K] of each kernel, over its size with no tilt


class Target:
    """A point is K strengths, atanh of each unknown rho (uniform a priori), and 14 city rates.

    A city rate is mu_w times the integral of exp(beta . g). The likelihood then splits into
    a multinomial over cells and a Poisson over the week, which keeps the two parts uncorrelated.

    A strength is beta times the size of its kernel. As rho nears 1 the kernel thins, and beta must
    grow without bound to raise the same cells: a curved ridge, which strengths make straight.
    """

    def __init__(self, problem: Problem, priors: Priors, offsets: FloatArray, rho: FloatArray):
        self.problem, self._priors = problem, priors
        self._offsets, self._rho, self._free = offsets, rho, np.isnan(rho)
        self.count = len(rho)
        self.tilted = np.flatnonzero(self._free)  # the landmarks whose rho is sampled
        self.spatial = len(rho) + int(self._free.sum())
        self._cell_counts = problem.counts.sum(axis=1)
        self._events = self._cell_counts.sum()
        parts = np.stack([~problem.evening, problem.evening]).astype(float)
        self._counts, self._exposure = parts @ problem.weekday_counts, parts @ problem.exposure
        self._weights = self._cell_counts + self._events / len(problem.area) / 10
        self._untilted = self._precisions(kernel(offsets, np.nan_to_num(rho)))

    def landmarks(self, point: FloatArray) -> Landmarks:
        count, rho = self.count, self._rho.copy()
        rho[self._free] = np.tanh(point[count : self.spatial])
        covariates = kernel(self._offsets, rho)
        size = np.sqrt(self._precisions(covariates) / self._untilted)
        return Landmarks(point[:count] / size, rho, covariates, size)

    def _precisions(self, covariates: FloatArray) -> FloatArray:
        """[K] roughly each beta's, given its rho."""
        return self._weights @ covariates**2 + self._priors.beta_sd**-2

    def rates(self, point: FloatArray, integral: float) -> FloatArray:
        rates = point[self.spatial :].copy()
        rates[:7] -= np.log(integral)
        return rates

    def crude_point(self) -> FloatArray:
        rates = self._priors.rates.feasible(self.problem.crude_rates())
        rates[:7] += np.log(self.problem.area.sum())
        return np.concatenate([np.zeros(self.spatial), rates])

    def strength_given_tilt(self, point: FloatArray, landmark: int) -> tuple[float, float]:
        """A rough mode and sd of one strength, given the rest. Its own value plays no part."""
        beta, _, covariates, size = self.landmarks(point)
        own, precision = covariates[:, landmark], self._priors.beta_sd**-2
        others = self.problem.area * np.exp(covariates @ beta - own * beta[landmark])
        mode, observed = 0.0, self._cell_counts @ own
        for _ in range(_NEWTON_STEPS):
            mass = others * np.exp(mode * own)
            mean, square = mass @ own / mass.sum(), mass @ own**2 / mass.sum()
            curvature = self._events * (square - mean**2) + precision
            move = (observed - self._events * mean - precision * mode) / curvature
            mode += move / max(abs(move) * own.max(), 1)
            if move**2 * curvature < 0.1:
                break
        return float(mode * size[landmark]), float(curvature**-0.5 * size[landmark])

    def __call__(self, point: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log density, its gradient, and the 14 rates."""
        beta, rho, covariates, size = self.landmarks(point)
        sampled = rho[self._free]
        effect = covariates @ beta
        mass = self.problem.area * np.exp(effect)
        integral = mass.sum()
        rates = self.rates(point, integral)
        log_prior, rate_pull = self._priors.rates.log_density(rates)

        log_week = point[self.spatial :].reshape(2, 7).cumsum(axis=0)
        expected = self._exposure * np.exp(log_week)
        surplus = self._counts - expected
        beta_precision = self._priors.beta_sd**-2
        value = (
            self._cell_counts @ effect
            - self._events * np.log(integral)
            + (self._counts * log_week - expected).sum()
            + log_prior
            - beta_precision * (beta @ beta) / 2
            + np.log1p(-(sampled**2)).sum()
            - np.log(size).sum()
        )
        residual = self._cell_counts - (self._events + rate_pull[:7].sum()) / integral * mass
        pull = residual @ covariates - beta_precision * beta
        slopes = covariates * log_kernel_slope(self._offsets, rho)
        growth = self._weights @ (covariates * slopes) / (size**2 * self._untilted)  # of log size
        tilt = beta * (residual @ slopes) - (beta * pull + 1) * growth
        gradient = np.concatenate(
            [
                pull / size,
                tilt[self._free] - 2 * sampled,
                surplus[0] + surplus[1] + rate_pull[:7],
                surplus[1] + rate_pull[7:],
            ]
        )
        return float(value), gradient, rates
