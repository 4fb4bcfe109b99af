"""The NHPP's posterior."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.landmarks import kernel, log_kernel_slope
from crimeclock.models.priors import Priors
from crimeclock.paper.maths.problem import Problem

_NEWTON_STEPS = 8


class Target:
    """A point is beta (K), atanh of each unknown rho (uniform a priori), then 14 city-wide rates.

    A city-wide rate is mu_w times the integral of exp(beta . g). The likelihood then splits into
    a multinomial over cells and a Poisson over the week, which keeps the two parts uncorrelated.
    """

    def __init__(self, problem: Problem, priors: Priors, offsets: FloatArray, rho: FloatArray):
        self.problem, self._priors = problem, priors
        self._offsets, self._rho, self._free = offsets, rho, np.isnan(rho)
        self.tilted = np.flatnonzero(self._free)  # the landmarks whose rho is sampled
        self.spatial = len(rho) + int(self._free.sum())
        self._cell_counts = problem.counts.sum(axis=1)
        self._events = self._cell_counts.sum()
        parts = np.stack([~problem.evening, problem.evening]).astype(float)
        self._counts, self._exposure = parts @ problem.weekday_counts, parts @ problem.exposure

    def split(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """beta, and the rho that are sampled. Works on [draws, ...] too."""
        landmarks = len(self._rho)
        return point[..., :landmarks], np.tanh(point[..., landmarks : self.spatial])

    def all_rho(self, sampled: FloatArray) -> FloatArray:
        rho = self._rho.copy()
        rho[self._free] = sampled
        return rho

    def field(self, point: FloatArray) -> FloatArray:
        """[N] exp(beta . g)."""
        beta, rho = self.split(point)
        return np.exp(kernel(self._offsets, self.all_rho(rho)) @ beta)

    def rates(self, point: FloatArray, integral: float) -> FloatArray:
        rates = point[self.spatial :].copy()
        rates[:7] -= np.log(integral)
        return rates

    def crude_point(self) -> FloatArray:
        rates = self._priors.rates.feasible(self.problem.crude_rates())
        rates[:7] += np.log(self.problem.area.sum())
        return np.concatenate([np.zeros(self.spatial), rates])

    def strength_given_tilt(self, point: FloatArray, landmark: int) -> tuple[float, float]:
        """A rough mode and sd of one beta, given the rest. Its own value plays no part."""
        beta, sampled = self.split(point)
        covariates = kernel(self._offsets, self.all_rho(sampled))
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
        return float(mode), float(curvature**-0.5)

    def __call__(self, point: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log density, its gradient, and the 14 rates."""
        beta, sampled = self.split(point)
        rho = self.all_rho(sampled)
        covariates = kernel(self._offsets, rho)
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
        )
        residual = self._cell_counts - (self._events + rate_pull[:7].sum()) / integral * mass
        tilt = beta * (residual @ (covariates * log_kernel_slope(self._offsets, rho)))
        gradient = np.concatenate(
            [
                residual @ covariates - beta_precision * beta,
                tilt[self._free] - 2 * sampled,
                surplus[0] + surplus[1] + rate_pull[:7],
                surplus[1] + rate_pull[7:],
            ]
        )
        return float(value), gradient, rates
