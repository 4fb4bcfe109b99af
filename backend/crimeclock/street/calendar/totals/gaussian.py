"""A normal approximation to the state's posterior, at a cost that is linear in the weeks."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from crimeclock.arrays import FloatArray
from crimeclock.street.calendar.totals.model import StatePrior, Totals, step_weights
from crimeclock.street.calendar.totals.priors import Scales


class Quadratic:
    """The log likelihood to second order round one predictor, summed by week."""

    def __init__(
        self, totals: Totals, predictor: FloatArray, day_sd: float, with_last_days: bool = True
    ) -> None:
        counts, cut, variance = totals.observed, totals.settled, day_sd**2
        reported = totals.late_chances(predictor[cut:], day_sd) @ totals.reported
        mean = np.exp(predictor)
        mean[cut:] *= reported
        weights = mean * (1 + variance * counts) / (1 + variance * mean) ** 2
        self.targets = predictor + (counts - mean) / (1 + variance * mean) / weights
        weights[cut:] *= with_last_days * reported**2  # how short a day is, is itself uncertain
        self.weights, self._typical, self._variance = weights, float(mean.mean()), variance

        terms = np.c_[totals.design, self.targets - totals.offset]
        weighted = terms * weights[:, None]
        weeks, starts = np.unique(totals.week, return_index=True)
        by_week = np.zeros((totals.weeks, terms.shape[1]))
        by_week[weeks] = np.add.reduceat(weighted, starts)
        self.weekly = np.bincount(totals.week, weights, totals.weeks)
        self.crossed = np.asfortranarray(np.repeat(by_week, 2, axis=0))  # [2K, P + 1]
        self.squared = totals.design.T @ weighted  # [P, P + 1]

    def strength(self, day_sd: float) -> float:
        """Roughly what another daily noise multiplies the weights by."""
        return (1 + self._typical * self._variance) / (1 + self._typical * day_sd**2)


class Gaussian:
    """The prior times a Quadratic. It maps white noise to states and back."""

    def __init__(self, quadratic: Quadratic, scales: Scales, weights: FloatArray) -> None:
        self.prior = StatePrior(scales, weights)
        strength = quadratic.strength(scales.day_sd)
        bands, weekly = self.prior.bands(), strength * quadratic.weekly
        bands[0] += weekly.repeat(2)
        bands[1, 0::2] = weekly
        self._bands, failed = lapack.dpbtrf(bands, lower=1, overwrite_ab=1)
        solved = _solved(self._bands, quadratic.crossed, strength)
        self._link = solved[:, :-1]
        rest = strength * quadratic.squared - self._link.T @ solved
        self._corner, singular = lapack.dpotrf(rest[:, :-1] + np.diag(self.prior.effects), lower=1)
        last = lapack.dtrtrs(self._corner, rest[:, -1], lower=1)[0]
        self._centre = np.concatenate([solved[:, -1], last])
        roots = np.concatenate([self._bands[0], self._corner.diagonal()])
        self.log_volume = -np.inf if failed or singular else -float(np.log(roots).sum())

    @property
    def size(self) -> int:
        return len(self._centre)

    def state(self, white: FloatArray) -> FloatArray:
        """[..., Q] from as many standard normals. Zeros give the mean."""
        shifted, cut = (white + self._centre).T, len(self._link)
        effects = lapack.dtrtrs(self._corner, shifted[cut:], lower=1, trans=1)[0]
        weekly = lapack.dtbtrs(self._bands, shifted[:cut] - self._link @ effects, "L", "T")[0]
        return np.concatenate([weekly, effects]).T

    def loadings(self, terms: FloatArray) -> FloatArray:
        """[J, Q] how [J, Q] linear functions of the state depend on its white noise."""
        cut = len(self._link)
        weekly = lapack.dtbtrs(self._bands, terms.T[:cut], "L")[0]
        effects = lapack.dtrtrs(self._corner, terms.T[cut:] - self._link.T @ weekly, lower=1)[0]
        return np.concatenate([weekly, effects]).T

    def white(self, state: FloatArray) -> FloatArray:
        weekly, effects = state[: len(self._link)], state[len(self._link) :]
        upper = self._bands[0] * weekly + self._link @ effects
        upper[:-1] += self._bands[1, :-1] * weekly[1:]
        upper[:-2] += self._bands[2, :-2] * weekly[2:]
        return np.concatenate([upper, effects @ self._corner]) - self._centre


def _solved(bands: FloatArray, columns: FloatArray, factor: float) -> FloatArray:
    """The inverse of a lower banded root, times the columns and the factor.

    LAPACK is twice as fast given the root's transpose, with ones on its diagonal.
    """
    upper = np.zeros_like(bands)
    upper[1, 1:], upper[0, 2:] = bands[1, :-1] / bands[0, :-1], bands[2, :-2] / bands[0, :-2]
    solved = lapack.dtbtrs(upper, columns, "U", "T", "U")[0]
    solved *= (factor / bands[0])[:, None]
    return solved


@dataclass(frozen=True, eq=False)
class Mode:
    predictor: FloatArray
    weights: FloatArray  # of the trend's steps


def find_mode(totals: Totals, scales: Scales, start: Mode | None = None, steps: int = 8) -> Mode:
    """Near the likeliest state: Newton's steps, between which the step weights take their means."""
    mode = start or Mode(totals.offset, np.ones(totals.weeks - 1))
    for _ in range(steps):
        gaussian = Gaussian(Quadratic(totals, mode.predictor, scales.day_sd), scales, mode.weights)
        state = gaussian.state(np.zeros(gaussian.size))
        move = (totals.predictor(state) - mode.predictor).clip(-1, 1)
        mode = Mode(mode.predictor + move, step_weights(state, totals.weeks, scales.trend_sd))
    return mode
