"""The model of the region's daily counts.

    count[d] ~ NegativeBinomial(usual * exp(trend[k] + swing[k] + design[d] . effects), day_sd)

for day d of week k. The trend is a random walk with Student-t steps, and the swing an AR(1).
The weeks are counted back from the last day. A state is trend and swing, interleaved so that their
precision is banded, and then the effects.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import LATE_DAYS
from crimeclock.forecasting.history import History
from crimeclock.street.calendar.totals import dates, late, widening
from crimeclock.street.calendar.totals.priors import (
    LEVEL_SD,
    STEP_FREEDOM,
    WEEKDAY_SD,
    Scales,
)


@dataclass(frozen=True, eq=False)
class Totals:
    counts: IntArray  # [T] on consecutive days
    covered: BoolArray  # [T]; a day in a gap says nothing
    first_day: int  # as `date.toordinal` gives it
    usual: FloatArray  # [7] incidents on each weekday: the centre of the prior
    late_prior: FloatArray = field(default_factory=late.CHANCES.copy)  # [S]
    arrived: FloatArray | float = 1.0  # [LATE_DAYS] the share reported, by the file's own delays

    @classmethod
    def of(cls, history: History, late_prior: FloatArray = late.CHANCES) -> "Totals":
        counts = history.own.by_day(history.days)
        covered = history.covered
        days = np.flatnonzero(covered)
        weekday = (history.first_day + days - 1) % 7
        seen, exposure = np.bincount(weekday, counts[days], 7), np.bincount(weekday, minlength=7)
        usual = np.full(7, (seen.sum() + 0.5) / len(days))
        even = usual * exposure
        # A crime type such as "Friday and Saturday nights" is far outside the weekdays' prior.
        if (np.abs(seen - even) > np.maximum(3.5 * np.sqrt(even), 0.6 * even)).any():
            usual = (seen + 0.1) / np.maximum(exposure, 1)
        if history.arrived is None:
            return cls(counts, covered, history.first_day, usual, late_prior)
        measured = late.without_delays(late_prior), history.arrived[0]
        return cls(counts, covered, history.first_day, usual, *measured)

    @cached_property
    def weeks(self) -> int:
        return -(-len(self.counts) // 7)

    @cached_property
    def days(self) -> IntArray:
        """[n] positions of the days covered. What follows is for these days."""
        return np.flatnonzero(self.covered)

    @cached_property
    def week(self) -> IntArray:
        return (self.days + -len(self.counts) % 7) // 7

    @cached_property
    def design(self) -> FloatArray:
        return np.asfortranarray(dates.design(self.first_day + self.days))

    @cached_property
    def offset(self) -> FloatArray:
        return self.design[:, dates.WEEKDAYS] @ np.log(self.usual)

    @cached_property
    def observed(self) -> FloatArray:
        return self.counts[self.days].astype(float)

    @cached_property
    def _ways(self) -> FloatArray:
        return late.REPORTED[: len(self.late_prior)] * self.arrived

    @cached_property
    def reported(self) -> FloatArray:
        """[S, last few days] the share in the file, under each way of being late."""
        place = self.days - (len(self.counts) - LATE_DAYS)
        return self._ways[:, place[place >= 0]]

    @cached_property
    def settled(self) -> int:
        """How many of the days covered come before those that may be short."""
        return len(self.days) - self.reported.shape[1]

    @cached_property
    def _histogram(self) -> tuple[FloatArray, IntArray]:
        return np.unique(self.observed, return_counts=True)

    @cached_property
    def _late_constants(self) -> FloatArray:
        return np.log(self.late_prior) + np.log(self.reported) @ self.observed[self.settled :]

    def predictor(self, state: FloatArray, since: int = 0) -> FloatArray:
        """[..., n] log expected counts from [..., Q] states, from one of the days covered on."""
        size = 2 * self.weeks
        weekly = state[..., 0:size:2] + state[..., 1:size:2]
        by_date = state[..., size:] @ self.design[since:].T + self.offset[since:]
        return weekly.take(self.week[since:], axis=-1) + by_date

    def log_likelihood(self, predictor: FloatArray, day_sd: float) -> float:
        """Up to a constant."""
        size, cut = day_sd**-2, self.settled
        values, times = self._histogram
        gammaln = scipy.special.gammaln  # loaded only now: an update never comes here
        total = times @ (gammaln(values + size) - gammaln(size) - values * np.log(size))
        total += self.observed[:cut] @ predictor[:cut]
        total -= (self.observed[:cut] + size) @ np.log1p(np.exp(predictor[:cut]) / size)
        return float(total + np.logaddexp.reduce(self.lateness(predictor[cut:], day_sd)))

    def lateness(self, last: FloatArray, day_sd: float) -> FloatArray:
        """[..., S] log weights of the ways of being late, from the last few days' predictor."""
        size, counts = day_sd**-2, self.observed[self.settled :]
        means = np.exp(last)[..., None, :] * self.reported
        fit = (last @ counts)[..., None] - np.log1p(means / size) @ (counts + size)
        return self._late_constants + fit

    def late_chances(self, last: FloatArray, day_sd: float) -> FloatArray:
        weights = self.lateness(last, day_sd)
        return np.exp(weights - np.logaddexp.reduce(weights, axis=-1, keepdims=True))

    def as_draws(self, log_scales: FloatArray, states: FloatArray) -> dict[str, FloatArray]:
        """The fields of TotalsDraws, from [D, 6] log scales and [D, Q] states."""
        size, day_sd = 2 * self.weeks, float(np.exp(log_scales[:, -1].mean()))
        chances = self.late_chances(self.predictor(states, self.settled), day_sd)
        effects = states[:, size:].copy()
        effects[:, dates.WEEKDAYS] += np.log(self.usual / self.usual.mean())
        reported = chances @ self._ways
        fields = {
            "log_scales": log_scales,
            "trend": states[:, 0:size:2] + np.log(self.usual.mean()),
            "swing": states[:, 1:size:2],
            "effects": effects,
            "reported": reported,
            "widening": self._widening(log_scales, states, reported),
            "winter_swing": np.zeros(len(states)),
        }
        return {name: x.astype(np.float32) for name, x in fields.items()}

    def _widening(
        self, log_scales: FloatArray, states: FloatArray, reported: FloatArray
    ) -> FloatArray:
        weeks = np.arange(self.weeks)[-widening.WEEKS :]
        since = int(np.searchsorted(self.week, weeks[0]))
        age = len(self.counts) - 1 - self.days[since:]
        fitted = np.exp(self.predictor(states, since))
        fitted[:, age < LATE_DAYS] *= reported[:, -1 - age[age < LATE_DAYS]]
        by_week = 1.0 * (self.week[since:, None] == weeks)
        counts, fitted = self.observed[since:] @ by_week, fitted @ by_week
        trend, swing = states[:, 2 * weeks], states[:, 2 * weeks + 1]
        errors = widening.errors(counts, fitted, trend, swing, log_scales)
        return widening.widening(*errors, recorded=by_week.any(axis=0))


class StatePrior:
    """The normal prior of a state, given the scales and a weight for each step of the trend.

    Weights that are gamma(freedom / 2, freedom / 2) make the steps Student-t.
    """

    def __init__(self, scales: Scales, step_weights: FloatArray) -> None:
        self.steps = step_weights / scales.trend_sd**2  # precisions, like the rest
        self.persistence = scales.persistence
        self.first_swing = scales.swing_sd**-2
        self.shocks = np.full(len(step_weights), self.first_swing / (1 - self.persistence**2))
        variances = [
            np.full(7, WEEKDAY_SD**2),
            scales.season_sd**2 * dates.SEASON_SHARES,
            (scales.special_sd * dates.SPECIAL_SIZES) ** 2,
        ]
        self.effects = 1 / np.concatenate(variances)

    def bands(self) -> FloatArray:
        """[3, 2K] the precision of trend and swing, in LAPACK's lower banded form."""
        bands = np.zeros((3, 2 * len(self.steps) + 2), order="F")
        trend, swing = bands[:, 0::2], bands[:, 1::2]
        trend[0, 0], trend[2, :-1] = LEVEL_SD**-2, -self.steps
        trend[0, :-1] += self.steps
        trend[0, 1:] += self.steps
        swing[0, 0], swing[0, 1:] = self.first_swing, self.shocks
        swing[0, :-1] += self.shocks * self.persistence**2
        swing[2, :-1] = -self.shocks * self.persistence
        return bands

    def log_density(self, state: FloatArray) -> float:
        size = 2 * len(self.steps) + 2
        trend, swing, effects = state[0:size:2], state[1:size:2], state[size:]
        shocks = swing[1:] - self.persistence * swing[:-1]
        squares = (trend[0] / LEVEL_SD) ** 2 + self.steps @ (trend[1:] - trend[:-1]) ** 2
        squares += self.first_swing * swing[0] ** 2 + self.shocks @ shocks**2
        squares += self.effects @ effects**2
        logs = np.log(self.steps).sum() + np.log(self.effects).sum()
        logs += np.log(self.first_swing) + np.log(self.shocks).sum()
        return float(logs - squares) / 2


def step_weights(
    state: FloatArray, weeks: int, trend_sd: float, rng: np.random.Generator | None = None
) -> FloatArray:
    """[K - 1] a draw of the steps' weights given the trend, or with no `rng` their means."""
    shape = (STEP_FREEDOM + 1) / 2
    rate = (STEP_FREEDOM + (np.diff(state[0 : 2 * weeks : 2]) / trend_sd) ** 2) / 2
    return (shape if rng is None else rng.standard_gamma(shape, weeks - 1)) / rate
