"""On which weekdays the incidents of each cell and slot fall."""

import numpy as np

from crimeclock.arrays import FloatArray, wide_dot
from crimeclock.street.maths.basis import Cosines, harmonics
from crimeclock.street.maths.part import Curvature, Point
from crimeclock.street.maths.problem import StreetProblem, centred
from crimeclock.street.maths.tilt import Tilt, stored
from crimeclock.street.maths.variances import Scale, Variances
from crimeclock.street.maths.weekend import NAMES, kinds_of_slot, weekend_shares

ORDERS = np.setdiff1d(np.arange(1, 56), np.arange(0, 56, 7))  # whole days belong to the rhythm
CORNER = 14  # cycles a week beyond which the variance falls away: swings shorter than 12 hours
WEEKEND_WAVES = 400  # over the map, for the nights and for the days


class Week:
    """P(weekday w | cell s, slot t) is proportional to

        exposure[t,w] * exp(day[w] + curve[t,w]) * sum_k B[k,t,w] * exp(tilt[k,s])

    The curve is smooth round the 168 hours, so Saturday night runs on into Sunday morning. B shares
    each slot of the week among the working week, whose tilt is 0, weekend nights and weekend days.
    As a blend of three maps, no sum over weekdays needs a cells x slots x 7 array.

    The predictor is [7, M] terms for the week, then [2, n] tilts of the cells that have incidents.
    """

    def __init__(self, problem: StreetProblem) -> None:
        self.problem, slots, cells = problem, problem.slots, len(problem.area)
        curve, order = harmonics(7 * slots, ORDERS)
        curve_shares = (1 + (order / CORNER) ** 2) ** -2.0
        self.design = np.hstack([np.repeat(np.eye(7), slots, axis=0), curve])
        shares = weekend_shares(slots, problem.first_minute)
        self._shares = _with_working_week(shares.transpose(0, 2, 1))  # [3, 7, M]
        self._kinds = _with_working_week(kinds_of_slot(shares)[0].T).T  # [R, 3]

        self._occupied = problem.by_cell.sum(axis=1) > 0
        timed = np.reshape(list(problem.weekend_covariates.values()), (-1, len(NAMES), cells))
        waves = Cosines.over(problem.row, problem.column, WEEKEND_WAVES)
        self._everywhere = Tilt(timed.astype(float), _covariates(problem), waves)
        self._tilt = self._everywhere.at(self._occupied)
        # A slot that is never observed has no counts, so any chances of its weekdays will do.
        exposure = problem.exposure + (problem.slot_weights == 0)[:, None]
        self._counts, self._exposure = (
            x.T.astype(float, order="C") for x in (problem.by_weekday, exposure)
        )
        # The power of each blend in the likelihood: those of the kinds of slot, then the divisors.
        powers = np.hstack([problem.by_kind, -problem.by_cell.astype(float)])
        self._powers = np.ascontiguousarray(powers[self._occupied].T)
        self._used = np.flatnonzero(self._powers)
        self._used_powers = self._powers.take(self._used)

        crossed = len(NAMES) * len(self._tilt.covariates)
        self.scales = (
            Scale("weekday_sd", 0.1, 0.7),
            Scale("week_sd", 0.15, 0.7),
            Scale("weekend_sd", 0.12, 0.6),
            Scale("weekend_range", problem.extent / 8, 0.35),
            *([Scale("weekend_covariate_sd", 0.035, 0.5)] if crossed else []),
            Scale("weekend_noise_sd", 0.15, 0.6),
        )
        blocks = [
            ("weekday_sd", np.ones(7)),
            ("week_sd", curve_shares / curve_shares.sum()),
            (None, np.full(len(timed), problem.beta_sd**2)),
            ("weekend_covariate_sd", np.ones(crossed)),
        ]
        self.variances = Variances(
            self.scales, blocks, "weekend", len(NAMES), self._tilt.waves, problem.side
        )

    def predictor(self, effects: FloatArray) -> FloatArray:
        shared = self.design.shape[1]
        tilt = self._tilt.values(effects[shared:])
        return np.concatenate([self.design @ effects[:shared], tilt.ravel()])

    def pull_back(self, values: FloatArray, power: int = 1) -> FloatArray:
        by_slot, local = self._split(values)
        shared = by_slot.ravel() @ (self.design if power == 1 else self.design**power)
        return np.concatenate([shared, self._tilt.pull_back(local, power)])

    def likelihood(self, predictor: FloatArray, value: bool = True) -> tuple[float, FloatArray]:
        by_slot, tilt = self._split(predictor)
        chance, norm = self._chance(by_slot)
        maps = np.ones((len(self._shares), tilt.shape[1]), tilt.dtype)
        np.exp(tilt, out=maps[1:])
        weights = np.concatenate([self._kinds, (self._shares * chance).sum(axis=1).T])
        blends, found = weights @ maps, 0.0
        if value:
            found = wide_dot(self._counts.ravel(), (by_slot - np.log(norm)).ravel())
            found += wide_dot(self._used_powers, np.log(blends.take(self._used)))
        slopes = np.divide(self._powers, blends, out=blends)
        # So few rows are quicker one by one than as a matrix.
        in_shares = np.matvec(slopes[len(self._kinds) :], maps)
        in_slots = self._counts + chance * (self._shares * in_shares[:, None]).sum(axis=0)
        in_tilt = np.vecmat(weights.T[1:], slopes) * maps[1:]
        return found, np.concatenate([in_slots.ravel(), in_tilt.ravel()])

    def curvature(self, point: Point) -> Curvature:
        """Fisher's information where no cell is tilted, which is near enough."""
        chance = self._chance(self._split(point.predictor)[0])[0]
        counts = -self._powers[len(self._kinds) :]  # [M, n]
        expected = chance * counts.sum(axis=1)
        apart = self._shares[1:] - (self._shares[1:] * chance).sum(axis=1, keepdims=True)
        between = np.einsum("kwt,lwt,wt->klt", apart, apart, chance) @ counts
        pull = apart * chance

        def times(direction: FloatArray) -> FloatArray:
            by_slot, tilt = self._split(direction)
            in_slots = expected * (by_slot - (chance * by_slot).sum(axis=0))
            in_slots += (pull * (tilt @ counts.T)[:, None]).sum(axis=0)
            in_tilt = (pull * by_slot).sum(axis=1) @ counts + (between * tilt).sum(axis=1)
            return np.concatenate([in_slots.ravel(), in_tilt.ravel()])

        diagonal = (expected * (1 - chance)).ravel(), between.diagonal().T.ravel()
        return Curvature(np.concatenate(diagonal), times)

    def reported(self, effects: FloatArray) -> dict[str, float]:
        betas = zip(self.problem.weekend_covariates, effects[self.design.shape[1] :], strict=False)
        return {f"beta[{name}]": beta for name, beta in betas}

    def factors(self, point: Point, rng: np.random.Generator) -> dict[str, np.ndarray]:
        by_slot, tilt = self._split(point.predictor)
        chance, norm = self._chance(by_slot)
        ratio = np.exp(by_slot) * self._exposure.sum(axis=0) / norm
        ratio /= np.where(weights := self.problem.slot_weights, weights, np.inf)  # `daily` has them
        effects = point.effects[self.design.shape[1] :]
        noise_sd = np.exp(point.log_scales[-1])
        return {
            "weekday_ratio": ratio.T.astype(np.float32),
            "weekend": stored(self._everywhere.noisy(effects, noise_sd, self._occupied, tilt, rng)),
            "blend_average": (self._shares * chance).sum(axis=1).astype(np.float32),
            "blend": self._shares.transpose(0, 2, 1).astype(np.float32),
        }

    def _chance(self, by_slot: FloatArray) -> tuple[FloatArray, FloatArray]:
        """[7, M] of each weekday in a cell with no tilt, and its [M] divisors."""
        weights = self._exposure * np.exp(by_slot)
        norm = weights.sum(axis=0)
        return weights / norm, norm

    def _split(self, predictor: FloatArray) -> tuple[FloatArray, FloatArray]:
        slots = len(self.design)
        return predictor[:slots].reshape(7, -1), predictor[slots:].reshape(len(NAMES), -1)


def _with_working_week(shares: FloatArray) -> FloatArray:
    return np.concatenate([1 - shares.sum(axis=0, keepdims=True), shares]).clip(0)


def _covariates(problem: StreetProblem) -> FloatArray:
    """[L, N]. Where other crimes keep late hours, or weekend ones, is a sign of either tilt."""
    timed = [*problem.hour_covariates.values(), *problem.weekend_covariates.values()]
    signs = centred(np.vstack([np.empty((0, len(problem.area))), *timed]))
    signs /= np.maximum(signs.std(axis=1, keepdims=True), 0.01)
    return np.vstack([problem.centred_covariates, signs])
