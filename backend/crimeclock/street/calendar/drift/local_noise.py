"""How far an area's count strays from its share of the region's, beyond Poisson chance.

    variance = clump * mean + (flare / weeks + wander * sqrt(1 + weeks ahead / 6.5)) * mean^2

Flare and wander are measured on squares of four sizes, from the errors of past forecasts.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.day_counts import DayCounts
from crimeclock.forecasting.history import History

SQUARES = (1, 3, 9, 27)  # cells a side
_USUAL_FLARE = np.array([0.15, 0.06, 0.025, 0.01])
_USUAL_WANDER = np.array([0.08, 0.03, 0.012, 0.004])
_LONG_WEEKS = 13


@dataclass(frozen=True, eq=False)
class LocalNoise:
    clump: float  # the size of the occasion to which an incident belongs, on average
    sizes: FloatArray  # [4] of the squares, in cells of equal weight
    flare: FloatArray  # [4]
    wander: FloatArray  # [4]

    def variance(self, size: FloatArray | float, lead_days: float, days: float) -> FloatArray:
        """Of the factor on an area's mean, over `days` that begin `lead_days` after the data."""
        flare, wander = (
            np.interp(np.log(size), np.log(self.sizes), x) for x in (self.flare, self.wander)
        )
        return flare / max(days / 7, 1) + wander * _growth((lead_days + days / 2) / 7)


def effective_size(expected: FloatArray) -> FloatArray:
    """[...] how many equal cells would be as uneven as [..., N] expected counts."""
    return np.maximum(expected.sum(axis=-1) ** 2 / ((expected**2).sum(axis=-1) + 1e-300), 1)


def measure(
    history: History, past: Iterable[tuple[int, FloatArray]], now: FloatArray
) -> LocalNoise:
    """From the day of each past forecast and its [N] shares, and from today's shares."""
    own, past = history.own, list(past)
    clump = float((own.count**2 / own.occasions).sum() / own.count.sum()) if len(own.day) else 1.0
    sizes, flares, wanders = [], [], []
    for side, usual_flare, usual_wander in zip(SQUARES, _USUAL_FLARE, _USUAL_WANDER, strict=True):
        corners = history.row // side * (history.column.max() + 1) + history.column // side
        square = np.unique(corners, return_inverse=True)[1]
        mass = np.bincount(square, now)
        sizes.append(mass @ (mass**2 / np.bincount(square, now**2)) * (1 + 1e-6 * side))
        long_past = [one for one in past if one[0] + 7 * _LONG_WEEKS <= history.days][::-3]
        usual = usual_flare / _LONG_WEEKS + usual_wander * _growth(_LONG_WEEKS / 2)
        long = _excess(own, square, long_past, 7 * _LONG_WEEKS, clump, usual)
        short = _excess(own, square, past, 7, clump, usual_flare + usual_wander)
        wander = (long - short / _LONG_WEEKS) / (_growth(_LONG_WEEKS / 2) - 1 / _LONG_WEEKS)
        wanders.append(max(wander, usual_wander / 10))
        flares.append(max(short - wanders[-1], 0))
    return LocalNoise(clump, np.maximum.accumulate(sizes), np.array(flares), np.array(wanders))


def _growth(weeks_ahead: float) -> float:
    return float(np.sqrt(1 + weeks_ahead / 6.5))


def _excess(
    own: DayCounts,
    square: IntArray,
    past: list[tuple[int, FloatArray]],
    days: int,
    clump: float,
    usual: float,
) -> float:
    """The squares' relative variance by weighted moments, drawn towards the usual one."""
    if not past:
        return usual
    shares = np.array([np.bincount(square, one) for _, one in past])
    windows = (own.between(day, day + days) for day, _ in past)
    counts = np.array([np.bincount(square[w.cell], w.count, shares.shape[1]) for w in windows])
    means = shares * counts.sum(axis=1, keepdims=True)
    rest = 1 - shares  # a share of a known total varies less
    excess, variance = (counts - means) ** 2 - clump * means * rest, usual
    for _ in range(3):
        weights = (clump + variance * means) ** -2.0
        sums = (weights * excess).sum() + 2 / usual
        variance = max(sums / ((weights * means**2 * rest).sum() + 2 / usual**2), usual / 10)
    return float(variance)
