"""A Markov chain on the scales, the state and the trend's step weights.

The state is held as the white noise that the normal approximation maps to it. The scales then
move as if the state were integrated out, and the approximation costs only speed: every move is
accepted against the true posterior.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import Checkpoint, acceptance
from crimeclock.street.calendar.totals.dates import SEASON, SPECIAL
from crimeclock.street.calendar.totals.gaussian import Gaussian, Quadratic
from crimeclock.street.calendar.totals.model import Totals, step_weights
from crimeclock.street.calendar.totals.priors import Scales, log_prior

_FREEDOM = 10  # of the Student-t from which scales are proposed
_SCALE_MOVES = 4  # for each of the state's: the scales are the slowest to mix
_CAREFUL = 0.4  # of the iterations add moves that are needed only where the approximation is poor
_SMALL_MOVES = 0.15  # of the scales' moves; they free a chain where the approximations are poor
_STRIDE = 0.7  # of a random step, in posterior standard deviations

_Place: TypeAlias = tuple[FloatArray, float]  # the state's white noise, and its height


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
        self._spreads = np.linalg.norm(guide.root, axis=1).tolist()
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
        """[iterations, 7] log scales and [iterations, Q] states."""
        log_scales, states = [], []
        for _ in range(iterations):
            checkpoint()
            self.advance(rng)
            log_scales.append(self.log_scales)
            states.append(self.state)
        return np.array(log_scales), np.array(states)

    def advance(self, rng: np.random.Generator) -> None:
        careful = rng.random() < _CAREFUL
        if careful:
            self._stretch(rng)
        weights = step_weights(self.state, self.totals.weeks, self.scales.trend_sd, rng)
        gaussian = Gaussian(self._quadratic, self.scales, weights)
        place = gaussian.white(self.state), self._height(gaussian, self.state)
        if careful:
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

    def _stretch(self, rng: np.random.Generator) -> None:
        """Moves scales one by one, each with the terms that it scales. No approximation is used,
        so this goes on where the other moves stick."""
        totals, size = self.totals, 2 * self.totals.weeks
        terms = {
            "swing_sd": slice(1, size, 2),
            "season_sd": slice(size + SEASON.start, size + SEASON.stop),
            "special_sd": slice(size + SPECIAL.start, size + SPECIAL.stop),
            "day_sd": slice(0),
        }

        def height(log_scales: FloatArray, state: FloatArray) -> float:
            day_sd = Scales.from_logs(log_scales).day_sd
            return totals.log_likelihood(totals.predictor(state), day_sd) + log_prior(log_scales)

        old = height(self.log_scales, self.state)
        for name, scaled in terms.items():
            which = Scales._fields.index(name)
            step = rng.normal(0, 2 * self._spreads[which])
            log_scales, state = self.log_scales.copy(), self.state.copy()
            log_scales[which] += step
            state[scaled] *= np.exp(step)
            if rng.random() < acceptance((new := height(log_scales, state)) - old):
                self.log_scales, self.state, old = log_scales, state, new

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
