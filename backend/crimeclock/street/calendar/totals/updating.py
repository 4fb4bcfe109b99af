"""The state's posterior on other days' counts, with the scales held at earlier draws.

This gives "what was expected before that week" in a tenth of a second. It is a short Gibbs chain on
the steps' weights, with the likelihood taken to second order.

In the last weeks a fall may be a swing, a step of the trend, or reports that are late. These
readings are far apart, and no one normal approximation holds them all. Given the earlier
days, the recent steps and the last days' predictor are jointly normal. Each way of being late, and
each step's prior, then acts as a noisy observation of them, so the steps' weights can be drawn
with the state and the ways summed out.
"""

from collections.abc import Iterator

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import evenly
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.gaussian import Gaussian, Mode, Quadratic, find_mode
from crimeclock.street.calendar.totals.model import Totals, step_weights
from crimeclock.street.calendar.totals.priors import STEP_FREEDOM, Scales

_SCALE_DRAWS, _KEPT = 40, 10  # the last for each draw of the scales

_STEPS = 13  # an older jump is plain enough for the mode to find it
_LOOSE_SD = 3.0  # of a recent step, before its prior is applied
_FIRMNESS = 10  # incidents' worth of trust in the mode, in choosing where to expand a week
_WEIGHTS = np.geomspace(1e-5, 8, 48)  # that a step may have
_LOG_CHANCES = STEP_FREEDOM / 2 * (np.log(_WEIGHTS) - _WEIGHTS)


def updated(totals: Totals, log_scales: FloatArray, rng: np.random.Generator) -> TotalsDraws:
    """`log_scales` is [D, 6]."""
    mode = find_mode(totals, Scales.from_logs(log_scales.mean(axis=0)), steps=6)
    logs, states = zip(*sweeps(totals, mode, log_scales, rng), strict=True)
    return TotalsDraws(**totals.as_draws(np.repeat(logs, _KEPT, axis=0), np.concatenate(states)))


def sweeps(
    totals: Totals, mode: Mode, log_scales: FloatArray, rng: np.random.Generator
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Some of the draws of the log scales, each with a few states."""
    typical = Scales.from_logs(log_scales.mean(axis=0))
    recent, weights = LastWeeks(totals, mode.predictor, typical.day_sd), mode.weights
    for logs in log_scales[evenly(len(log_scales), _SCALE_DRAWS)]:
        scales = Scales.from_logs(logs)
        states = recent.draw(scales, weights, _KEPT, rng)
        yield logs, states
        weights = step_weights(rng.choice(states), totals.weeks, scales.trend_sd, rng)


class LastWeeks:
    """S ways of being late, and J terms: R recent steps, then the days that may be short."""

    def __init__(self, totals: Totals, predictor: FloatArray, day_sd: float) -> None:
        self._totals, self._steps, cut = totals, min(_STEPS, totals.weeks - 1), totals.settled
        self._earlier = Quadratic(totals, predictor, day_sd, with_last_days=False)
        self._terms = _terms(totals, self._steps)
        self._offset = np.r_[np.zeros(self._steps), totals.offset[cut:]]

        counts, last, week = totals.observed[cut:], predictor[cut:], totals.week[cut:]
        together = week[:, None] == week
        due = (np.exp(last) * totals.reported) @ together
        self._round = last + np.log((counts @ together + _FIRMNESS) / (due + _FIRMNESS))

    def draw(
        self, scales: Scales, weights: FloatArray, count: int, rng: np.random.Generator
    ) -> FloatArray:
        """[count, Q] states, after one Gibbs sweep of the last of the [K - 1] steps' weights."""
        steps, loosened = self._steps, weights.copy()
        recent = slice(len(weights) - steps, None)  # a single week has no step
        loosened[recent] = (scales.trend_sd / _LOOSE_SD) ** 2
        gaussian = Gaussian(self._earlier, scales, loosened)
        loadings = gaussian.loadings(self._terms)
        targets, noise, heights = self._observations(scales.day_sd)
        noise[:, :steps] = scales.trend_sd**2 / weights[recent]
        misses = targets - self._offset - self._terms @ gaussian.state(np.zeros(gaussian.size))
        evidence = _Evidence(loadings @ loadings.T, misses, noise, heights)
        for step in rng.permutation(steps):
            evidence.redraw_noise(step, scales.trend_sd**2 / _WEIGHTS, _LOG_CHANCES, rng)

        # Matheron's rule: move each free draw by what its own noisy observation missed.
        ways = _chosen(evidence.heights, (np.arange(count) + rng.random()) / count)
        white = rng.standard_normal((count, gaussian.size))
        seen = white @ loadings.T + rng.normal(0, np.sqrt(evidence.noise[ways]))
        pulls = np.matvec(evidence.precision[ways], misses[ways] - seen)
        return gaussian.state(white + pulls @ loadings)

    def _observations(self, day_sd: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """[S, J] values and variances, zero for the steps, and [S] log weights: each way's
        likelihood to second order."""
        totals, variance = self._totals, day_sd**2
        counts, mean = totals.observed[totals.settled :], np.exp(self._round) * totals.reported
        slope = (counts - mean) / (1 + variance * mean)
        noise = (1 + variance * mean) ** 2 / mean / (1 + variance * counts)
        # Far below a count, Newton's step overshoots it, and would reward a rate that no day shows.
        over = counts > mean * (1 + 1e-9)
        noise[over] = np.minimum(noise[over], np.log((counts / mean)[over]) / slope[over])
        heights = totals.lateness(self._round, day_sd).diagonal()
        heights = heights + (slope**2 * noise + np.log(noise)).sum(axis=1) / 2
        steps = np.zeros((len(mean), self._steps))
        return np.c_[steps, self._round + slope * noise], np.c_[steps, noise], heights


def _terms(totals: Totals, steps: int) -> FloatArray:
    """[J, Q] the recent steps and the last days' predictor, as linear functions of a state."""
    weeks, cut = np.arange(totals.weeks), totals.settled
    reached = weeks[totals.weeks - steps :, None]
    of_steps = np.kron(1.0 * (weeks == reached) - (weeks == reached - 1), [1, 0])
    of_days = np.kron(weeks == totals.week[cut:, None], [1, 1])
    no_effects = np.zeros((steps, totals.design.shape[1]))
    return np.block([[of_steps, no_effects], [of_days, totals.design[cut:]]])


class _Evidence:
    """For each of S ways, the log weight of [J] observations whose misses have a covariance, and
    some noise of their own."""

    def __init__(
        self, covariance: FloatArray, misses: FloatArray, noise: FloatArray, heights: FloatArray
    ) -> None:
        whole = covariance + noise[:, None] * np.eye(len(covariance))
        self.noise, self.precision = noise, np.linalg.inv(whole)
        self._pulls = np.matvec(self.precision, misses)
        self.heights = heights - (np.linalg.slogdet(whole)[1] + np.vecdot(misses, self._pulls)) / 2

    def redraw_noise(
        self, term: int, choices: FloatArray, log_chances: FloatArray, rng: np.random.Generator
    ) -> None:
        """One term's, the same in all ways, by a rank-one change."""
        row, pull = self.precision[:, term], self._pulls[:, term, None]
        change = choices - self.noise[0, term]
        growth = 1 + change * row[:, term, None]  # [S, choices] of the determinant
        heights = self.heights[:, None] + (change / growth * pull**2 - np.log(growth)) / 2
        chosen = _chosen((heights + log_chances).ravel(), rng.random(1))[0] % len(choices)
        shift = (change[chosen] / growth[:, chosen, None]) * row
        self.heights, self.noise[:, term] = heights[:, chosen], choices[chosen]
        self._pulls = self._pulls - shift * pull
        self.precision = self.precision - shift[:, :, None] * row[:, None]


def _chosen(log_weights: FloatArray, uniforms: FloatArray) -> np.ndarray:
    total = np.exp(log_weights - log_weights.max()).cumsum()
    return np.searchsorted(total[:-1], uniforms * total[-1])
