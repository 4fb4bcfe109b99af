"""Scores of where and when each test incident fell: log gain and hit rate."""

from collections.abc import Sequence

import numpy as np

from crimeclock.arrays import FloatArray


def log_gains(expected: FloatArray, area: FloatArray) -> FloatArray:
    """[N, M] log(predicted density / uniform density on region x day), from expected counts."""
    uniform = area[:, None] / (area.sum() * expected.shape[1])
    return np.log(np.maximum(expected / expected.sum() / uniform, 1e-300))


class Ranking:
    """Cells and slots from the highest density down.

    Those that tie at a cut-off are each taken in equal part, so no order is arbitrary.
    """

    def __init__(self, counts: np.ndarray, area: FloatArray) -> None:
        # Single precision keeps rounding errors from splitting ties.
        density = (counts / area[:, None]).astype(np.float32)
        self._level = np.unique(-density.ravel(), return_inverse=True)[1].reshape(density.shape)
        self._reach = self._cumulative_share(np.broadcast_to(area[:, None], density.shape))

    def hit_rates(self, observed: np.ndarray, shares: Sequence[float]) -> FloatArray:
        """The part of [N, M] incidents that falls in each top share of area x time."""
        return np.interp(shares, self._reach, self._cumulative_share(observed))

    def taken(self, share: float) -> FloatArray:
        """[N, M] how much of each cell and slot is in the top share."""
        last = np.interp(share, self._reach, np.arange(len(self._reach)))
        return np.clip(last - self._level, 0, 1)

    def _cumulative_share(self, values: np.ndarray) -> FloatArray:
        totals = np.bincount(self._level.ravel(), values.ravel()).cumsum()
        return np.concatenate([[0], totals / totals[-1]])
