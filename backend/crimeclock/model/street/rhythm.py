"""At what hours each cell's incidents are recorded."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.model.street.basis import Cosines, harmonics
from crimeclock.model.street.part import Information, Scale
from crimeclock.model.street.problem import StreetProblem

CITY_ORDERS = np.arange(1, 13)  # cycles a day
LOCAL_ORDERS = np.arange(1, 4)
LOCAL_WAVES = 400  # over the map, for each local harmonic
ROUND_TIME_SD = 0.7
DAY = 1440  # minutes


def round_times(slots: int, first_minute: int) -> dict[str, FloatArray]:
    """[M] marks for the slots that hold each kind of round time, where slots can show it."""
    length = DAY // slots
    if length > 60:
        return {}
    minutes = (first_minute + np.arange(DAY).reshape(slots, length)) % DAY
    kinds = {
        "on the hour": minutes % 60 == 0,
        "noon": minutes == DAY // 2,
        "midnight": minutes == 0,
    }
    if length < 30:
        kinds["half past"] = minutes % 60 == 30
    marks = {name: found.any(axis=1) for name, found in kinds.items()}
    return {name: mark.astype(float) for name, mark in marks.items() if not mark.all()}


@dataclass(frozen=True, eq=False)
class Rhythm:
    """P(slot t | cell s) is proportional to exp(hour[t] + heaping[t] + interaction[s,t]).

    The effects are the hour's harmonics, the round times, each slot's own heaping, and a field
    for each local harmonic. The predictor is hour + heaping, [M], then those fields in the cells
    that have incidents, [J, n]: an empty cell says nothing about hours.
    """

    problem: StreetProblem

    @cached_property
    def scales(self) -> tuple[Scale, ...]:
        scales = (
            Scale("hour_sd", 0.5, 0.7),
            Scale("interaction_sd", 0.25, 0.7),
            Scale("interaction_range", self.problem.extent / 4, 0.7),
        )
        return (*scales, Scale("heaping_sd", 0.1, 0.7)) if self._marks else scales

    @cached_property
    def waves(self) -> Cosines:
        return Cosines.over(self.problem.row, self.problem.column, LOCAL_WAVES)

    @cached_property
    def _marks(self) -> dict[str, FloatArray]:
        return round_times(self.problem.slots, self.problem.first_minute)

    @cached_property
    def _hour(self) -> tuple[FloatArray, FloatArray]:
        return _daily_waves(self.problem.slots, CITY_ORDERS)

    @cached_property
    def _local(self) -> tuple[FloatArray, FloatArray]:
        return _daily_waves(self.problem.slots, LOCAL_ORDERS)

    @cached_property
    def design(self) -> FloatArray:
        """[M, effects shared by all cells]."""
        heaping = [*self._marks.values(), np.eye(self.problem.slots)] if self._marks else []
        return np.column_stack([self._hour[0], *heaping])

    @cached_property
    def _occupied(self) -> Cosines:
        return self.waves.at(self.problem.by_cell.any(axis=1))

    @cached_property
    def _counts(self) -> tuple[FloatArray, FloatArray]:
        """Each occupied cell's total, and the counts summed against each term of the predictor."""
        counts = self.problem.by_cell[self.problem.by_cell.any(axis=1)].astype(float)
        local = (counts @ self._local[0]).T
        return counts.sum(axis=1), np.concatenate([counts.sum(axis=0), local.ravel()])

    def variances(self, log_scales: FloatArray) -> tuple[FloatArray, FloatArray]:
        hour_sd, sd, reach, *heaping_sd = np.exp(log_scales)
        share, slope = self.waves.matern(reach / self.problem.side)
        hours, shared = len(self._hour[1]), self.design.shape[1]
        local = sd**2 * np.outer(self._local[1], share).ravel()
        variances = np.concatenate([np.full(shared, ROUND_TIME_SD**2), local])
        slopes = np.zeros((len(log_scales), len(variances)))
        variances[:hours], slopes[0, :hours] = hour_sd**2 * self._hour[1], 2
        slopes[1, shared:], slopes[2, shared:] = 2, np.tile(slope, len(self._local[1]))
        if heaping_sd:
            own = slice(hours + len(self._marks), shared)
            variances[own], slopes[3, own] = heaping_sd[0] ** 2, 2
        return variances, slopes

    def predictor(self, effects: FloatArray) -> FloatArray:
        shared = self.design.shape[1]
        local = self._occupied.field(effects[shared:].reshape(-1, self.waves.size))
        return np.concatenate([self.design @ effects[:shared], local.ravel()])

    def pull_back(self, score: FloatArray) -> FloatArray:
        by_slot, local = self._split(score)
        return np.concatenate([by_slot @ self.design, self._occupied.project(local).ravel()])

    def likelihood(self, predictor: FloatArray) -> tuple[float, FloatArray]:
        totals, observed = self._counts
        by_slot, local = self._split(predictor)
        shared, tilt = np.exp(by_slot), self._local[0] @ local
        np.exp(tilt, out=tilt)
        norm = shared @ tilt
        weight = totals / norm
        moments = (self._local[0].T * shared) @ tilt * weight
        expected = np.concatenate([shared * (tilt @ weight), moments.ravel()])
        return float(observed @ predictor - totals @ np.log(norm)), observed - expected

    def noise_weights(self, score: FloatArray) -> None:
        return None

    def information(
        self, predictor: FloatArray, score: FloatArray, log_scales: FloatArray
    ) -> Information:
        """As if every cell had the city's rhythm: then it is a product of time and place."""
        totals, observed = self._counts
        expected = np.maximum(self._split(observed - score)[0], 1e-9)
        chance, shared = expected / expected.sum(), self.design.shape[1]
        in_time = np.hstack([self.design, self._local[0]])
        in_time = in_time - chance @ in_time
        in_time = (in_time.T * chance) @ in_time

        def block(chosen: IntArray) -> FloatArray:
            harmonic, wave = np.divmod(chosen[chosen >= shared] - shared, self.waves.size)
            used, position = np.unique(wave, return_inverse=True)
            in_place = np.column_stack([np.ones(len(totals)), self._occupied.columns(used)])
            in_place = (in_place.T * totals) @ in_place
            time = np.concatenate([chosen[chosen < shared], shared + harmonic])
            place = np.concatenate([np.zeros(len(chosen) - len(wave), int), 1 + position])
            return in_time[np.ix_(time, time)] * in_place[np.ix_(place, place)]

        spread = in_time.diagonal()
        local = np.outer(spread[shared:], self._occupied.project(totals, squared=True))
        return Information(np.concatenate([spread[:shared] * totals.sum(), local.ravel()]), block)

    def reported(self, effects: FloatArray) -> dict[str, float]:
        ratios = np.exp(effects[len(self._hour[1]) :][: len(self._marks)])
        return {f"heaping[{name}]": ratio for name, ratio in zip(self._marks, ratios, strict=True)}

    def factors(self, effects: FloatArray, predictor: FloatArray) -> dict[str, FloatArray]:
        hours, shared = len(self._hour[1]), self.design.shape[1]
        heaping = np.exp(self.design[:, hours:] @ effects[hours:shared])
        # Heaping moves incidents between slots and makes none: the region's total is unchanged.
        recorded = self._split(self._counts[1] - self.likelihood(predictor)[1])[0] + 1e-9
        heaping *= (recorded / heaping).sum() / recorded.sum()
        return {
            "daily": np.exp(self._split(predictor)[0]) / heaping,
            "heaping": heaping,
            "interaction": effects[shared:].reshape(-1, self.waves.size),
        }

    def _split(self, predictor: FloatArray) -> tuple[FloatArray, FloatArray]:
        slots = self.problem.slots
        return predictor[:slots], predictor[slots:].reshape(len(self._local[1]), -1)


def _daily_waves(slots: int, orders: IntArray) -> tuple[FloatArray, FloatArray]:
    """[M, J] harmonics, and each one's share of the variance."""
    waves, order = harmonics(slots, orders)
    return waves, order**-2.0 / (order**-2.0).sum()
