"""On which weekdays each slot's incidents fall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.model.street.basis import harmonics
from crimeclock.model.street.part import Information, Scale
from crimeclock.model.street.problem import StreetProblem

ORDERS = np.setdiff1d(np.arange(1, 56), np.arange(0, 56, 7))  # whole days belong to the rhythm
CORNER = 14  # cycles a week beyond which the variance falls away: swings shorter than 12 hours


@dataclass(frozen=True, eq=False)
class Week:
    """P(weekday w | slot t) is proportional to exposure[t,w] * exp(day[w] + curve[t,w]).

    The curve is smooth round the 168 hours, so Saturday night runs on into Sunday morning.
    """

    problem: StreetProblem
    scales = (Scale("weekday_sd", 0.1, 0.7), Scale("week_sd", 0.15, 0.7))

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

    def pull_back(self, score: FloatArray) -> FloatArray:
        return score @ self.design

    def likelihood(self, predictor: FloatArray) -> tuple[float, FloatArray]:
        counts = self.problem.by_weekday.T
        weights = self.problem.exposure.T * np.exp(predictor).reshape(7, -1)
        totals, norm = counts.sum(axis=0), weights.sum(axis=0)
        value = counts.ravel() @ predictor - totals @ np.log(norm)
        return float(value), (counts - weights * (totals / norm)).ravel()

    def noise_weights(self, score: FloatArray) -> None:
        return None

    def information(
        self, predictor: FloatArray, score: FloatArray, log_scales: FloatArray
    ) -> Information:
        expected = np.maximum(self.problem.by_weekday.T - score.reshape(7, -1), 1e-9)[..., None]
        design = self.design.reshape(7, self.problem.slots, -1)
        centred = design - (expected * design).sum(axis=0) / expected.sum(axis=0)
        columns = (np.sqrt(expected) * centred).reshape(self.design.shape)
        whole = columns.T @ columns
        return Information(whole.diagonal(), lambda chosen: whole[np.ix_(chosen, chosen)])

    def reported(self, effects: FloatArray) -> dict[str, float]:
        return {}

    def factors(self, effects: FloatArray, predictor: FloatArray) -> dict[str, FloatArray]:
        ratio, exposure = np.exp(predictor).reshape(7, -1).T, self.problem.exposure
        return {"weekday_ratio": ratio / np.average(ratio, 1, exposure, keepdims=True)}
