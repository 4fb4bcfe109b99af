"""How much each recency term counts, fitted to weeks that the map had not seen; and their map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray

HALF_LIVES = (1.5, 8.0, 40.0, np.inf)  # weeks; the last corrects how far the map was smoothed
BLURS, OTHER_BLURS = (0.0, 0.7, 2.0, 6.0), (0.0, 0.7, 2.0)  # cells
OWN_CUSHION, OTHER_CUSHION = 1.0, 3.0  # incidents added to both sides of a ratio
ADDED_CUSHION = 3.0  # in a typical incident's cell; elsewhere in proportion to the map

_FADING = HALF_LIVES[:-1]
# For each kind of term, in the order of `Recency.terms`: their half-lives and usual weights.
_KINDS = (
    (HALF_LIVES * len(BLURS), (0.06, 0.08, 0.04, 0.0) * len(BLURS)),  # the type's own excess
    (_FADING * len(BLURS), (0.04, 0.02, 0.0) * len(BLURS)),  # the same, as added to a quiet place
    (_FADING * len(OTHER_BLURS), (0.05, 0.05, 0.03) * len(OTHER_BLURS)),  # the other types' excess
    ((np.inf,) * (2 * len(BLURS) + 1), (0.0,) * (2 * len(BLURS) + 1)),  # corrections to the map
)
HALF_LIFE_OF, USUAL = (np.concatenate(column) for column in zip(*_KINDS, strict=True))
_ENDS = np.cumsum([len(usual) for _, usual in _KINDS]).tolist()
OWN, OTHERS = slice(0, _ENDS[1]), slice(_ENDS[1], _ENDS[2])
_SPREAD = 0.12
_QUIET_CELLS = 600  # a week; about so many cells with no incident stand in for all of them


@dataclass(frozen=True, eq=False)
class Week:
    """A week's cells with incidents, and a sample of the rest."""

    terms: FloatArray  # [F, n]
    counts: FloatArray  # [n]
    shares: FloatArray  # [n] of the map, over the chance of being in the sample

    @classmethod
    def sampled(
        cls, terms: FloatArray, counts: FloatArray, shares: FloatArray, rng: np.random.Generator
    ) -> "Week":
        chance = np.where(counts > 0, 1, np.minimum(shares * _QUIET_CELLS, 1))
        kept = np.diff(np.floor(chance.cumsum() + rng.random()), prepend=0) > 0
        return cls(terms[:, kept], counts[kept], shares[kept] / chance[kept])


def likeliest_weights(weeks: Sequence[Week]) -> FloatArray:
    """[F] the posterior mode, where each week's incidents fall in cells in proportion to
    share * exp(weights . terms)."""
    weights = USUAL.copy()
    for _ in range(8):
        gradient, curvature = (USUAL - weights) / _SPREAD**2, np.eye(len(weights)) / _SPREAD**2
        for week in weeks:
            chance = week.shares * np.exp(weights @ week.terms)
            chance /= chance.sum()
            centred = week.terms - (week.terms @ chance)[:, None]
            gradient += centred @ week.counts
            curvature += week.counts.sum() * (centred * chance) @ centred.T
        step = np.linalg.solve(curvature, gradient)
        weights += step / max(np.abs(step).max() / 0.3, 1)
        if np.abs(step).max() < 0.01:
            break
    return weights


@dataclass(frozen=True, eq=False)
class ForecastMap:
    """[H, N] logs that add up to the cells' shares. Each fades with its half-life."""

    layers: FloatArray

    @classmethod
    def of(cls, shares: FloatArray, terms: FloatArray, weights: FloatArray) -> "ForecastMap":
        layers = (np.equal.outer(HALF_LIVES, HALF_LIFE_OF) * weights).astype(np.float32) @ terms
        layers[-1] += np.log(shares)
        return cls(layers)

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray:
        """[N] over `days` that begin `lead_days` after the data. The weights are for week one."""
        weeks = np.maximum(lead_days + np.arange(days) - 3, 0) / 7
        left = (0.5 ** np.divide.outer(weeks, HALF_LIVES)).mean(axis=0)
        shares = np.exp(left @ self.layers)
        return shares / shares.sum()
