"""At what hours each cell's incidents are recorded."""

import numpy as np

from crimeclock.arrays import FloatArray, wide_dot
from crimeclock.street.maths.basis import Cosines
from crimeclock.street.maths.day import (
    CITY_CYCLES,
    LOCAL_CYCLES,
    daily_waves,
    round_times,
)
from crimeclock.street.maths.part import Curvature, Point
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.maths.tilt import Tilt, stored
from crimeclock.street.maths.variances import Scale, Variances

LOCAL_WAVES = 400  # over the map, for each local harmonic
ROUND_TIME_SD = 0.7


class Rhythm:
    """P(slot t | cell s) is proportional to the slot's hours observed, times

        exp(hour[t] + heaping[t] + sum_j tilt[j,s] H[t,j])

    H holds J mixes of the slowest harmonics, and tilt = covariates + a smooth field + noise. The
    effects are the hour's harmonics, the round times and each slot's own heaping, which all cells
    share; then those of the tilt.

    The predictor is [M] terms for the slots, then [J, n] for the cells that have incidents: an
    empty cell says nothing about hours. Whatever the shared effects have of the slow harmonics goes
    in the cells' terms, where the sampler lets the noise make way for it.
    """

    def __init__(self, problem: StreetProblem) -> None:
        self.problem, slots = problem, problem.slots
        self._hours = problem.slot_weights.astype(np.float32)
        self._marks = round_times(slots, problem.first_minute)
        hour, self._hour_shares, _ = daily_waves(slots, CITY_CYCLES)
        plain, shares, _ = daily_waves(slots, LOCAL_CYCLES)
        self._mix = _uncorrelated(plain, shares, problem.by_cell.sum(axis=0))
        self._harmonics, unmix = plain @ self._mix, np.linalg.inv(self._mix)
        heaping = [*self._marks.values(), np.eye(slots)] if self._marks else []
        self._shapes = np.column_stack([hour, *heaping])
        self._slow = unmix @ plain.T @ self._shapes / slots  # [J, shared effects]
        self._design = self._shapes - self._harmonics @ self._slow
        self._shared = self._design.shape[1]

        self._occupied = problem.by_cell.sum(axis=1) > 0
        timed = np.reshape(
            list(problem.hour_covariates.values()), (-1, len(self._slow), len(problem.area))
        )
        waves = Cosines.over(problem.row, problem.column, LOCAL_WAVES)
        self._everywhere = Tilt(unmix @ timed, problem.centred_covariates, waves)
        self._tilt = self._everywhere.at(self._occupied)
        counts = problem.by_cell[self._occupied].astype(float)
        self._totals = counts.sum(axis=1)
        self._observed = self._sum_by_term(counts.T)

        heaping_sd = [Scale("heaping_sd", 0.1, 0.7)] if self._marks else []
        covariate_sd = [Scale("interaction_covariate_sd", 0.1, 0.7)] if problem.covariates else []
        self.scales = (
            Scale("hour_sd", 0.5, 0.7),
            Scale("interaction_sd", 0.2, 0.7),
            Scale("interaction_range", problem.extent / 5, 0.5),
            *heaping_sd,
            *covariate_sd,
            Scale("interaction_noise_sd", 0.2, 0.7),
        )
        blocks = [
            ("hour_sd", self._hour_shares),
            (None, np.full(len(self._marks), ROUND_TIME_SD**2)),
            ("heaping_sd", np.ones(slots if self._marks else 0)),
            (None, np.full(len(timed), problem.beta_sd**2)),
            ("interaction_covariate_sd", np.ones(len(shares) * len(problem.covariates))),
        ]
        self.variances = Variances(
            self.scales, blocks, "interaction", len(shares), self._tilt.waves, problem.side
        )

    def predictor(self, effects: FloatArray) -> FloatArray:
        local = self._tilt.values(effects[self._shared :])
        local += (self._slow @ effects[: self._shared])[:, None]
        return np.concatenate([self._design @ effects[: self._shared], local.ravel()])

    def pull_back(self, values: FloatArray, power: int = 1) -> FloatArray:
        by_slot, local = self._split(values)
        design, slow = (x if power == 1 else x**power for x in (self._design, self._slow))
        shared = by_slot @ design + local.sum(axis=1) @ slow
        return np.concatenate([shared, self._tilt.pull_back(local, power)])

    def likelihood(self, predictor: FloatArray, value: bool = True) -> tuple[float, FloatArray]:
        by_slot, local = self._split(predictor)
        shared, tilted = self._hours * np.exp(by_slot), self._harmonics @ local
        np.exp(tilted, out=tilted)
        norm = shared @ tilted
        weight = self._totals / norm
        moments = np.vecmat(self._harmonics.T * shared, tilted) * weight
        expected = np.concatenate([shared * (tilted @ weight), moments.ravel()])
        found = 0.0
        if value:
            found = wide_dot(self._observed, predictor) - wide_dot(self._totals, np.log(norm))
        return found, self._observed - expected

    def curvature(self, point: Point) -> Curvature:
        chance = self._hours[:, None] * np.exp(self._by_slot_and_cell(point.predictor))
        chance /= chance.sum(axis=0)
        expected = chance * self._totals

        def times(direction: FloatArray) -> FloatArray:
            change = self._by_slot_and_cell(direction)
            change -= np.einsum("ts,ts->s", chance, change)
            change *= expected
            return self._sum_by_term(change)

        spread = self._harmonics.T**2 @ chance - (self._harmonics.T @ chance) ** 2
        by_slot, local = (expected * (1 - chance)).sum(axis=1), np.abs(spread) * self._totals
        return Curvature(np.concatenate([by_slot, local.ravel()]), times)

    def reported(self, effects: FloatArray) -> dict[str, float]:
        betas = zip(self.problem.hour_covariates, effects[self._shared :], strict=False)
        marks = zip(self._marks, effects[len(self._hour_shares) :], strict=False)
        named = {f"beta[{name}]": beta for name, beta in betas}
        return named | {f"heaping[{name}]": np.exp(effect) for name, effect in marks}

    def factors(self, point: Point, rng: np.random.Generator) -> dict[str, np.ndarray]:
        effects, hours, shared = point.effects, len(self._hour_shares), self._shared
        by_slot, local = self._split(point.predictor)
        heaping = np.exp(self._shapes[:, hours:] @ effects[hours:shared])
        # Heaping moves incidents between slots and makes none: the region's total is unchanged.
        recorded = self._split(self._observed - point.score)[0] + 1e-9
        heaping *= (recorded / heaping).sum() / recorded.sum()
        slow = self._slow @ effects[:shared]
        daily = self._hours * np.exp(by_slot + self._harmonics @ slow) / heaping

        noise_sd, sampled = np.exp(point.log_scales[-1]), local - slow[:, None]
        tilt = self._everywhere.noisy(effects[shared:], noise_sd, self._occupied, sampled, rng)
        return {
            "daily": (daily / daily.mean()).astype(np.float32),
            "heaping": heaping.astype(np.float32),
            "tilt": stored(self._mix @ tilt),
        }

    def _split(self, predictor: FloatArray) -> tuple[FloatArray, FloatArray]:
        slots = self.problem.slots
        return predictor[:slots], predictor[slots:].reshape(len(self._slow), -1)

    def _by_slot_and_cell(self, predictor: FloatArray) -> FloatArray:
        """[M, n] sums of the terms."""
        by_slot, local = self._split(predictor)
        return by_slot[:, None] + self._harmonics @ local

    def _sum_by_term(self, table: FloatArray) -> FloatArray:
        """The transpose of `_by_slot_and_cell`."""
        return np.concatenate([table.sum(axis=1), (self._harmonics.T @ table).ravel()])


def _uncorrelated(harmonics: FloatArray, shares: FloatArray, counts: FloatArray) -> FloatArray:
    """[J, J] mixes of the harmonics, in columns. Independent standard normal amounts of them give
    each harmonic its share of the variance, and they are uncorrelated over the incidents' slots."""
    scaled = harmonics * np.sqrt(shares)
    covariance = np.atleast_2d(np.cov(scaled.T, aweights=counts + 0.1))
    return np.sqrt(shares)[:, None] * np.linalg.eigh(covariance)[1]
