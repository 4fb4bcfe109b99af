"""A large fit's slow layers, cut into lots for the workers."""

import math

import numpy as np

from crimeclock.answers.over_draws import spread_of, times_higher
from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.results.fit import Fit
from crimeclock.surface import in_cells
from crimeclock_frontend.pages.map.layers import weights_of
from crimeclock_frontend.pages.map.pairs import Pair
from crimeclock_workers.store.calculations import Steps

HEAVY = 8e7  # rates to go through. Fewer are done sooner than a busy worker comes free
LOT = 4e7


def lots_for(*fits: Fit) -> int:
    rates = max(fit.surface.draws * fit.study.clock.slots * fit.study.grid.size for fit in fits)
    return 1 if rates <= HEAVY else math.ceil(rates / LOT)


def spread_in_lots(fit: Fit, windows: BoolArray, threshold: float) -> Steps[FloatArray]:
    """As `layers.spread`, by cells."""
    lots, weights = _cut(fit.study.grid.size, lots_for(fit)), weights_of(fit, windows)
    found = yield [(spread_of, in_cells(fit.surface, lot), weights, threshold) for lot in lots]
    return np.concatenate(found, axis=2)


def ratio_in_lots(pair: Pair, pattern: bool) -> Steps[FloatArray]:
    """As `Pair.by_cell`, by draws: the pattern needs all the cells at once."""
    lots = _cut(pair.draws, lots_for(pair.live.fit, pair.pinned.fit))
    found = yield [(times_higher, *pair.some_draws(lot), pattern) for lot in lots]
    return pair.beside_ratio(np.sum(found, axis=0), pattern)


def _cut(size: int, lots: int) -> list[np.ndarray]:
    return np.array_split(np.arange(size), min(lots, size))
