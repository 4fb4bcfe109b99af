"""On which weekdays each slot's incidents fall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.basis import harmonics
from crimeclock.models.street.maths.part import Curvature, Point, Scale
from crimeclock.models.street.maths.problem import StreetProblem

ORDERS = np.setdiff1d(np.arange(1, 56), np.arange(0, 56, 7))  # whole days belong to the rhythm
CORNER = 14  # cycles a week beyond which the variance falls away: swings shorter than 12 hours


@dataclass(frozen=True, eq=False)
class Week:
    """P(weekday w | slot t) is proportional to exposure[t,w] * exp(day[w] + curve[t,w]).

    The curve is smooth round the 168 hours, so Saturday night runs on into Sunday morning.
    """

    problem: StreetProblem
    scales = (Scale("weekday_sd", 0.1, 0.7), Scale("week_sd", 0.15, 0.7))
    noise_shares = np.zeros(0)

    @cached_property
    def _curve(self) -> tuple[FloatArray, FloatArray]:
        waves, order = harmonics(7 * self.problem.slots, ORDERS)
        share = (1 + (order / CORNER) ** 2) ** -2.0
        return waves, share / share.sum()

    @cached_property
    def design(self) -> FloatArray:
        """[7 * M, P], in the order of the week."""
        return np.hstack([np.repeat(np.eye(7), self.problem.slots, axis=0), self._curve[0]])

    def variances(self, log_scales: FloatArray) -> tuple[FloatArray, FloatArray]:
        day, curve = np.exp(2 * log_scales)
        variances = np.concatenate([np.full(7, day), curve * self._curve[1]])
        slopes = np.zeros((2, len(variances)))
        slopes[0, :7] = slopes[1, 7:] = 2
        return variances, slopes

    def predictor(self, effects: FloatArray) -> FloatArray:
        return self.design @ effects

    def pull_back(self, values: FloatArray, power: int = 1) -> FloatArray:
        return values @ (self.design if power == 1 else self.design**power)

    def likelihood(self, predictor: FloatArray) -> tuple[float, FloatArray]:
        counts = self.problem.by_weekday.T
        weights = self.problem.exposure.T * np.exp(predictor).reshape(7, -1)
        totals, norm = counts.sum(axis=0), weights.sum(axis=0)
        value = counts.ravel() @ predictor - totals @ np.log(norm)
        return float(value), (counts - weights * (totals / norm)).ravel()

    def curvature(self, point: Point) -> Curvature:
        expected = np.maximum(self.problem.by_weekday.T - point.score.reshape(7, -1), 1e-12)
        chance = expected / expected.sum(axis=0)

        def times(direction: FloatArray) -> FloatArray:
            change = direction.reshape(7, -1)
            return (expected * (change - (chance * change).sum(axis=0))).ravel()

        return Curvature((expected * (1 - chance)).ravel(), times)

    def reported(self, effects: FloatArray) -> dict[str, float]:
        return {}

    def factors(self, point: Point, rng: np.random.Generator) -> dict[str, np.ndarray]:
        ratio = np.exp(point.predictor).reshape(7, -1).T
        ratio /= np.average(ratio, 1, self.problem.exposure, keepdims=True)
        return {"weekday_ratio": ratio.astype(np.float32)}
