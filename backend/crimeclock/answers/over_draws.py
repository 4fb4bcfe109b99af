"""Maps that go through every draw of a fit. Each function can take a share of the work."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crimeclock.answers.ground import Ground
from crimeclock.arrays import FloatArray
from crimeclock.study.grid import Grid
from crimeclock.surface import Surface, in_cells, quick_window_rates

_BLOCK = 1000  # cells whose sums stay in the processor's cache
_TIE = 1e-4  # a ratio this near 1 is rounding, and counts for neither side


@dataclass(frozen=True, eq=False)
class WindowDraws:
    grid: Grid
    surface: Surface
    weights: FloatArray  # [F, M, 7], summing to 1 in each window

    def __iter__(self) -> Iterator[FloatArray]:
        return quick_window_rates(self.surface, self.weights)


def spread_of(surface: Surface, weights: FloatArray, threshold: float) -> FloatArray:
    """[2, F, N]: by window, the rate's sd over its mean, and its chance of passing `threshold`.

    Draws are taken one at a time, so the memory does not grow with their number.
    """
    cells = np.arange(len(surface.field(0)))
    blocks = (in_cells(surface, some) for some in np.split(cells, cells[_BLOCK::_BLOCK]))
    return np.concatenate([_spread(block, weights, threshold) for block in blocks], axis=2)


def _spread(surface: Surface, weights: FloatArray, threshold: float) -> FloatArray:
    rates = quick_window_rates(surface, weights)
    first = next(rates)
    # Sums of gaps from the first draw lose nothing to rounding, however small the spread.
    total, squares, above = np.zeros((3, *first.shape), first.dtype)
    above += first > threshold
    for rate in rates:
        above += rate > threshold
        rate -= first
        total += rate
        squares += np.square(rate, out=rate)
    gap, mean_square = total / surface.draws, squares / surface.draws
    return np.stack(
        [np.sqrt((mean_square - gap**2).clip(0)) / (first + gap), above / surface.draws]
    )


def times_higher(live: WindowDraws, pinned: WindowDraws, pattern: bool) -> FloatArray:
    """[F, N] in how many pairs of draws the live rate is the higher. See `Ground.ratio`."""
    ground = Ground.of(live.grid, pinned.grid)
    higher = np.zeros((len(live.weights), live.grid.size), np.float32)
    for one, other in zip(live, pinned, strict=True):
        higher += above_one(ground.ratio(one, other, pattern))
    return higher


def above_one(ratios: FloatArray) -> FloatArray:
    halves = (ratios > 1 + _TIE).view(np.uint8) + (ratios > 1 - _TIE)
    return halves * np.float32(0.5)
