"""A Markov chain on the scales, the state and the trend's step weights.

The state is held as the white noise that the normal approximation maps to it. The scales then
move as if the state were integrated out, and the approximation costs only speed: every move is
accepted against the true posterior.
"""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.totals.gaussian import Gaussian, Quadratic
from crimeclock.models.street.calendar.totals.model import Totals, step_weights
from crimeclock.models.street.calendar.totals.priors import Scales, log_prior
from crimeclock.sampling.chains import Checkpoint, acceptance

_FREEDOM = 5  # of the Student-t from which scales are proposed
_SWEEPS = 2  # an iteration
_SMALL_MOVES = 0.15  # of all moves; they free a chain where the approximations are poor
_STRIDE = 0.7  # of a random step, in posterior standard deviations


@dataclass(frozen=True, eq=False)
class Guide:
    """What warm-up learns, and all the chains share."""

    predictor: FloatArray  # [n] round which the likelihood is expanded
    centre: FloatArray  # of the log scales
    root: FloatArray  # of their covariance


class Chain:
    def __init__(
        self, totals: Totals, guide: Guide, log_scales: FloatArray, state: FloatArray
    ) -> None:
        self.totals, self.log_scales, self.state = totals, log_scales, state
        self._guide, self._inverse_root = guide, np.linalg.inv(guide.root)
        self._quadratic = Quadratic(totals, guide.predictor, Scales.from_logs(guide.centre).day_sd)

    @property
    def scales(self) -> Scales:
        return Scales.from_logs(self.log_scales)

    def scatter(self, distance: float, rng: np.random.Generator) -> None:
        """Jump to scales about so many posterior standard deviations from their centre."""
        weights = step_weights(self.state, self.totals.weeks, self.scales.trend_sd, rng)
        step = distance * self._guide.root @ rng.standard_normal(len(self.log_scales))
        self.log_scales = self._guide.centre + step
        gaussian = Gaussian(self._quadratic, self.scales, weights)
        self.state = gaussian.state(rng.standard_normal(gaussian.size))

    def run(
        self, iterations: int, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> tuple[FloatArray, FloatArray]:
        """[iterations, 6] log scales and [iterations, Q] states."""
        log_scales, states = [], []
        for _ in range(iterations):
            checkpoint()
            self.advance(rng)
            log_scales.append(self.log_scales)
            states.append(self.state)
        return np.array(log_scales), np.array(states)

    def advance(self, rng: np.random.Generator) -> None:
        for _ in range(_SWEEPS):
            weights = step_weights(self.state, self.totals.weeks, self.scales.trend_sd, rng)
            white, height = self._move_state(Gaussian(self._quadratic, self.scales, weights), rng)
            proposed, bias = self._propose(rng.random() > _SMALL_MOVES, rng)
            gaussian = Gaussian(self._quadratic, Scales.from_logs(proposed), weights)
            state = gaussian.state(white)
            rise = log_height(self.totals, gaussian, proposed, state) - height
            if rng.random() < acceptance(rise - bias):
                self.log_scales, self.state = proposed, state

    def _move_state(self, gaussian: Gaussian, rng: np.random.Generator) -> tuple[FloatArray, float]:
        """Proposes new white noise, in whole or in part. Returns that in force, and its height."""
        white, angle = gaussian.white(self.state), np.pi / 2
        if rng.random() < _SMALL_MOVES:
            angle *= rng.random() ** 2
        moved = white * np.cos(angle) + rng.standard_normal(gaussian.size) * np.sin(angle)
        state = gaussian.state(moved)
        old, new = (
            log_height(self.totals, gaussian, self.log_scales, x) for x in (self.state, state)
        )
        if rng.random() >= acceptance(new - old + (moved @ moved - white @ white) / 2):
            return white, old
        self.state = state
        return moved, new

    def _propose(self, afresh: bool, rng: np.random.Generator) -> tuple[FloatArray, float]:
        """New log scales, and the log of how much likelier they are to be proposed than the old."""
        step = self._guide.root @ rng.standard_normal(len(self.log_scales))
        if not afresh:
            return self.log_scales + _STRIDE * step, 0.0
        proposed = self._guide.centre + step * np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM))
        return proposed, self._log_proposal(proposed) - self._log_proposal(self.log_scales)

    def _log_proposal(self, log_scales: FloatArray) -> float:
        scores = self._inverse_root @ (log_scales - self._guide.centre)
        return float(-(_FREEDOM + len(scores)) / 2 * np.log1p(scores @ scores / _FREEDOM))


def log_height(
    totals: Totals, gaussian: Gaussian, log_scales: FloatArray, state: FloatArray
) -> float:
    """The log posterior density of the scales and of the white noise that gives the state."""
    fit = totals.log_likelihood(totals.predictor(state), Scales.from_logs(log_scales).day_sd)
    return fit + gaussian.prior.log_density(state) + gaussian.log_volume + log_prior(log_scales)
