"""Replays the last three years a week at a time, to learn how the places drift."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.forecasting.history import History
from crimeclock.forecasting.past import PastForecasts
from crimeclock.sampling.chains import Checkpoint
from crimeclock.street.calendar.drift.local_noise import LocalNoise, measure
from crimeclock.street.calendar.drift.past_maps import PastMaps
from crimeclock.street.calendar.drift.recency import Recency
from crimeclock.street.calendar.drift.weights import ForecastMap, Week, likeliest_weights

REPLAYED_WEEKS = 156
_GROWTH = 1.04  # of the incidents, after which a past map is solved again


@dataclass(frozen=True, eq=False)
class Learnt:
    maps: PastMaps
    weights: FloatArray
    noise: LocalNoise
    past: list[tuple[int, FloatArray]]  # a day, and the [N] shares forecast on its morning
    next_map: ForecastMap

    def arrays(self) -> dict[str, np.ndarray]:
        """The drift's part of a Calendar."""
        past, noise = PastForecasts.of(self.past, self.next_map.layers.shape[1]), self.noise
        return {
            "outlook_layers": self.next_map.layers,
            "past_days": past.days,
            "past_logs": past.logs,
            "recency_weights": self.weights,
            "clump": np.array([noise.clump]),
            "square_noise": np.array([noise.sizes, noise.flare, noise.wander]),
        }


def learn(history: History, rng: np.random.Generator, checkpoint: Checkpoint) -> Learnt:
    end, cells = history.days, history.cells
    maps = PastMaps(history.row, history.column, history.area, history.covariates, history.details)
    maps.learn_scales(history.own.occasions_by_cell(cells))
    recency, solved_on, weeks = Recency(history), -1.0, []
    earlier: list[tuple[int, FloatArray, FloatArray]] = []
    for day in _origins(history):
        checkpoint()
        counts = recency.counts(day)
        if counts.sum() > solved_on * _GROWTH:
            shares, solved_on = maps.shares(counts), counts.sum()
        terms = recency.terms(day, shares)
        if (then := history.own.between(day, day + 7).occasions_by_cell(cells)).any():
            weeks.append(Week.sampled(terms, then, shares, rng))
        if (end - day) % 14 == 0 or not earlier:
            earlier.append((day, shares, terms.astype(np.float16)))
    weights = likeliest_weights(weeks)
    past = [(day, ForecastMap.of(base, terms, weights).shares()) for day, base, terms in earlier]
    next_map = look_ahead(recency, maps, weights, end)
    return Learnt(maps, weights, measure(history, past, next_map.shares()), past, next_map)


def look_ahead(recency: Recency, maps: PastMaps, weights: FloatArray, day: int) -> ForecastMap:
    """From everything before a day."""
    shares = maps.shares(recency.counts(day))
    return ForecastMap.of(shares, recency.terms(day, shares), weights)


def _origins(history: History) -> list[int]:
    """Mornings a week apart. The first has an eighth of the days behind it, and at least seven."""
    known = history.covered.cumsum()
    days = range(history.days - 7 * REPLAYED_WEEKS, history.days, 7)
    return [day for day in days if day > 0 and known[day - 1] >= max(7, known[-1] / 8)]
