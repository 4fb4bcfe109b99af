"""A Markov chain on the scales, the state and the trend's step weights, and its warm-up.

The state is held as the white noise that the normal approximation maps to it. The scales then
move as if the state were integrated out, and the approximation costs only speed: every move is
accepted against the true posterior.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import Checkpoint, acceptance
from crimeclock.sampling.newton import climb
from crimeclock.street.calendar.totals.gaussian import Gaussian, Mode, Quadratic, find_mode
from crimeclock.street.calendar.totals.model import Totals, step_weights
from crimeclock.street.calendar.totals.priors import CENTRES, Scales, log_prior

_FREEDOM = 10  # of the Student-t from which scales are proposed
_SCALE_MOVES = 4  # for each of the state's: the scales are the slowest to mix
_CAREFUL = 0.4  # of the iterations add a move that is needed only where the approximation is poor
_SMALL_MOVES = 0.15  # of the scales' moves; they free a chain where the approximations are poor
_STRIDE = 0.7  # of a random step, in posterior standard deviations

_Place: TypeAlias = tuple[FloatArray, float]  # the state's white noise, and its height

# Iterations. After a sudden jump in the counts, the first guess is far off and more are needed.
_PILOTS = (32, 112, 160, 240, 400, 600)
_SETTLED = 0.7  # posterior standard deviations by which a pilot may still move a scale's centre
_TRUST = 100  # moves that Laplace's covariance counts for: a sticky pilot sees too narrow a one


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
        weights = step_weights(self.state, self.totals.weeks, self.scales.trend_sd, rng)
        gaussian = Gaussian(self._quadratic, self.scales, weights)
        place = gaussian.white(self.state), self._height(gaussian, self.state)
        if rng.random() < _CAREFUL:
            place = self._slice_state(gaussian, place, rng)
        white, height = self._renew_state(gaussian, place, rng)
        for _ in range(_SCALE_MOVES):
            proposed, bias = self._propose(rng.random() > _SMALL_MOVES, rng)
            gaussian = Gaussian(self._quadratic, Scales.from_logs(proposed), weights)
            state = gaussian.state(white)
            new = log_height(self.totals, gaussian, proposed, state)
            if rng.random() < acceptance(new - height - bias):
                self.log_scales, self.state, height = proposed, state, new

    def _renew_state(self, gaussian: Gaussian, now: _Place, rng: np.random.Generator) -> _Place:
        """Proposes new white noise."""
        (white, old), moved = now, rng.standard_normal(gaussian.size)
        state = gaussian.state(moved)
        new = self._height(gaussian, state)
        if rng.random() >= acceptance(new - old + float(moved @ moved - white @ white) / 2):
            return white, old
        self.state = state
        return moved, new

    def _slice_state(self, gaussian: Gaussian, now: _Place, rng: np.random.Generator) -> _Place:
        """An elliptical slice (Murray, Adams and MacKay, 2010), which moves even where the
        approximation is poor: with few incidents, a sudden jump or late reports."""
        (white, old), other = now, rng.standard_normal(gaussian.size)
        floor = old + white @ white / 2 - rng.standard_exponential()
        angle = rng.uniform(0, 2 * np.pi)
        low, high = angle - 2 * np.pi, angle
        while high - low > 1e-9:
            moved = white * np.cos(angle) + other * np.sin(angle)
            state = gaussian.state(moved)
            if (new := self._height(gaussian, state)) + moved @ moved / 2 > floor:
                self.state = state
                return moved, new
            low, high = (angle, high) if angle < 0 else (low, angle)
            angle = rng.uniform(low, high)
        return white, old

    def _height(self, gaussian: Gaussian, state: FloatArray) -> float:
        return log_height(self.totals, gaussian, self.log_scales, state)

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


def warm_up(
    totals: Totals, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[Guide, Chain]:
    """The guide, and a chain that has reached the posterior."""
    log_scales, mode = CENTRES, None
    for _ in range(2):
        mode = find_mode(totals, Scales.from_logs(log_scales), mode)
        log_scales, root, state = _likeliest_scales(totals, mode, log_scales, rng)
    assert mode
    guide = Guide(mode.predictor, log_scales, root)
    for pilot, iterations in enumerate(_PILOTS):
        chain = Chain(totals, guide, log_scales, state)
        seen, states = chain.run(iterations, rng, checkpoint)
        log_scales, state = chain.log_scales, chain.state
        seen, states = seen[iterations // 4 :], states[iterations // 4 :]
        shift = np.abs(seen.mean(axis=0) - guide.centre) / seen.std(axis=0).clip(1e-9)
        moves = np.count_nonzero(np.diff(seen[:, 0]))
        share = moves / (moves + _TRUST)
        covariance = share * np.cov(seen.T) + (1 - share) * root @ root.T
        predictor = totals.predictor(states.mean(axis=0))
        guide = Guide(predictor, seen.mean(axis=0), np.linalg.cholesky(covariance))
        if pilot and shift.max() < _SETTLED:
            break
    return guide, chain


def _likeliest_scales(
    totals: Totals, mode: Mode, start: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Log scales by Laplace's approximation, a root of their covariance, and a state there."""
    quadratic = Quadratic(totals, mode.predictor, Scales.from_logs(start).day_sd)

    def log_density(log_scales: FloatArray) -> float:
        gaussian = Gaussian(quadratic, Scales.from_logs(log_scales), mode.weights)
        return log_height(totals, gaussian, log_scales, gaussian.state(np.zeros(gaussian.size)))

    best, root = climb(log_density, start, steps=3)
    gaussian = Gaussian(quadratic, Scales.from_logs(best), mode.weights)
    return best, root, gaussian.state(rng.standard_normal(gaussian.size))
