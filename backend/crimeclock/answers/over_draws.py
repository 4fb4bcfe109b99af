"""Maps that go through every draw of a fit. Each function can take a share of the work."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crimeclock.answers.ground import Ground
from crimeclock.arrays import FloatArray
from crimeclock.study.grid import Grid
from crimeclock.surface import Surface, window_rates

_TIE = 1e-4  # a ratio this near 1 is rounding, and counts for neither side


@dataclass(frozen=True, eq=False)
class WindowDraws:
    grid: Grid
    surface: Surface
    weights: FloatArray  # [F, M, 7], summing to 1 in each window

    def __iter__(self) -> Iterator[FloatArray]:
        return window_rates(self.surface, self.weights)


def spread_of(surface: Surface, weights: FloatArray, threshold: float) -> FloatArray:
    """[2, F, N]: by window, the rate's sd over its mean, and its chance of passing `threshold`.

    Draws are taken one at a time, so the memory does not grow with their number.
    """
    total, squares, above = np.zeros((3, len(weights), len(surface.field(0))))
    for rate in window_rates(surface, weights):
        total += rate
        above += rate > threshold
        squares += np.square(rate, out=rate)
    relative_variance = surface.draws * squares / total**2 - 1
    return np.stack([np.sqrt(relative_variance.clip(0)), above / surface.draws])


def times_higher(live: WindowDraws, pinned: WindowDraws, pattern: bool) -> FloatArray:
    """[F, N] in how many pairs of draws the live rate is the higher. See `Ground.ratio`."""
    ground = Ground.of(live.grid, pinned.grid)
    higher = np.zeros((len(live.weights), live.grid.size), np.float32)
    for one, other in zip(live, pinned, strict=True):
        higher += above_one(ground.ratio(one, other, pattern))
    return higher


def above_one(ratios: FloatArray) -> FloatArray:
    return np.add(ratios > 1 + _TIE, ratios > 1 - _TIE, dtype=np.float32) / 2
