"""Scores of one forecast of a count, and of a run of forecast maps."""

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.scoring.event_scores import Ranking

TOP_SHARE = 0.05  # of the area, for the hit rate


def ranked_probability_score(draws: IntArray, observed: int) -> float:
    """The sum over n of (P(count <= n) - [observed <= n])^2, for the draws' own distribution."""
    ordered, size = np.sort(draws), len(draws)
    spread = ordered @ (2 * np.arange(size) - size + 1.0) / size**2
    return float(np.abs(ordered - observed).mean() - spread)


def log_gain(shares: FloatArray, observed: FloatArray, area: FloatArray) -> float | None:
    """An incident, over an even spread, from [origins, N] shares and counts."""
    origin, cell = np.nonzero(observed)
    gains = np.log(shares[origin, cell] / area[cell] * area.sum())
    return float(np.average(gains, weights=observed[origin, cell])) if len(cell) else None


def hit_rate(shares: FloatArray, observed: FloatArray, area: FloatArray) -> float | None:
    """The part of the incidents that fell in each origin's densest TOP_SHARE of the area."""
    hits = sum(
        Ranking(some[:, None], area).taken(TOP_SHARE)[:, 0] @ counts
        for some, counts in zip(shares, observed, strict=True)
    )
    return float(hits / observed.sum()) if observed.any() else None
