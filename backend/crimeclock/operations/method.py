"""What a place would have recorded anyway. This module sees only arrays.

A place is expected to keep its usual share of the rest of the city's incidents, plus as much of
its recent excess as has lasted in like places:

    log expected = log(share * elsewhere) + b0 + b1 * thinness + sum_k b_k * log excess_k

The share is over two years, and thinness is how few incidents it rests on. The excesses are over
the last week, 4, 12, 26 and 52 weeks, and the same dates a year before. The b, and the negative
binomial spread, are learnt on squares of the city that were about as large and as busy, at earlier
dates and on the operation's own.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from crimeclock.arrays import BoolArray, FloatArray, IntArray

TAIL = 0.05  # on each side of a range
YEAR = 364
USUAL_DAYS = 2 * YEAR
_RECENT_DAYS = (7, 28, 84, 182, YEAR)
_LATELY, _LAST_YEAR, _USUAL, _DURING = 2, 4, -2, -1  # among the spans
_STEP, _MOST_DATES = 28, 39  # the earlier dates to learn from
_LIKE_PLACES, _LEAST_PLACES, _LIKENESS = 400, 40, 2.0  # at each date; the widest log ratio
_STEADYING = 10  # incidents added to both sides of an excess, so that a small one says little
_THIN = 30  # incidents in two years, at which thinness is a half
_SHARED_DRIFT = 0.05**2  # of all busy places at once, against the rest of the city
_RIDGE = 20
_CHECKS = 200


class Points(NamedTuple):
    day: IntArray  # [n] from the operation's first day
    km: FloatArray  # [n, 2], or NaN

    def where(self, chosen: BoolArray) -> "Points":
        return Points(self.day[chosen], self.km[chosen])


@dataclass(frozen=True)
class Count:
    """A negative binomial."""

    mean: FloatArray
    variance: FloatArray

    def at_most(self, count: ArrayLike) -> FloatArray:
        size, chance = self._shape
        return np.where(np.less(count, 0), 0, special.betainc(size, np.add(count, 1), chance))

    def quantile(self, share: float) -> IntArray:
        return np.ceil(special.nbdtrik(share, *self._shape) - 1e-9).clip(0).astype(int)

    @property
    def _shape(self) -> tuple[FloatArray, FloatArray]:
        chance = np.minimum(self.mean / self.variance, 1 - 1e-6)
        return self.mean * chance / (1 - chance), chance


@dataclass(frozen=True)
class Spread:
    """variance = clumping * mean + (drift + 1 / elsewhere) * mean**2"""

    clumping: float = 1.0
    drift: float = 0.03

    def about(self, mean: ArrayLike, elsewhere: ArrayLike) -> Count:
        mean = np.asarray(mean, float)
        return Count(mean, self.clumping * mean + (self.drift + 1 / _some(elsewhere)) * mean**2)


@dataclass(frozen=True)
class Anyway:
    """A place's incidents for each one elsewhere, had nothing been done."""

    share: float
    usual_share: float
    spread: Spread
    checks: int  # like places and dates where nothing was done
    false_falls: int  # those of them in which this method finds a fall

    def widened(self, drift: float) -> "Anyway":
        return replace(self, spread=replace(self.spread, drift=self.spread.drift + drift))

    def count(self, elsewhere: ArrayLike, times: ArrayLike = 1.0) -> Count:
        return self.spread.about(self.share * _some(elsewhere) * np.asarray(times), elsewhere)


class _Cases(NamedTuple):
    """Places at a date, with their counts over the spans [n, S] and the rest of the city's."""

    own: FloatArray
    rest: FloatArray
    apart: BoolArray  # [n] one in four, which do not overlap

    @property
    def share(self) -> FloatArray:
        return _some(self.own[:, _USUAL]) / _some(self.rest[:, _USUAL])

    @property
    def level(self) -> FloatArray:
        return np.log(_some(self.own[:, _LAST_YEAR]) / _some(self.rest[:, _LAST_YEAR]))

    @property
    def excess(self) -> FloatArray:
        usual = self.share[:, None] * self.rest[:, :_USUAL]
        return np.log((self.own[:, :_USUAL] + _STEADYING) / (usual + _STEADYING))

    @property
    def terms(self) -> FloatArray:
        return np.c_[np.ones(len(self.own)), _THIN / (_THIN + self.own[:, _USUAL]), self.excess]


def anyway(
    parts: list[IntArray], past: Points, others: Points, side: float, days: int, history: int
) -> Anyway:
    """For a place whose separate `parts`, about `side` km across, had incidents on these days.

    `past` is the whole city before the start. `others` is what lies outside the area and its
    ring, over the operation's `days` too. The data begin `history` days before the start.
    """
    start = np.zeros(1, int)
    spans = _spans(start, days)[0]
    own = np.array([_within(part[part < 0], spans) for part in parts])
    own = own[own[:, _USUAL] > 0] if own[:, _USUAL].any() else own[:1]
    rest = np.broadcast_to(_within(others.day, spans), own.shape)
    place = _Cases(own, rest, np.ones(len(own), bool))
    level = float(np.average(place.level, weights=place.share))

    earlier = -days - _STEP * np.arange(_MOST_DATES)
    earlier = earlier[earlier + history >= min(history / 2, YEAR)]
    then, now = _like(past, earlier, days, side, level), _like(others, start, days, side, level)
    like = _Cases._make(np.concatenate(both) for both in zip(then, now, strict=True))

    weights, mean, spread = _learn(like)
    shares = place.share * np.exp(place.terms @ weights)
    # Separate parts drift partly on their own, and that evens out in their sum.
    own_drift = max(spread.drift - _SHARED_DRIFT, 0) * (shares**2).sum() / shares.sum() ** 2
    checked = _check(like, mean, spread, place, level)
    usual, whole = float(place.share.sum()), Spread(spread.clumping, _SHARED_DRIFT + own_drift)
    return Anyway(float(shares.sum()), usual, whole, *checked)


def _some(count: ArrayLike) -> FloatArray:
    """A count of none still stands for a rate above zero."""
    return np.maximum(count, 0.5)


def _spans(dates: IntArray, days: int) -> IntArray:
    """[dates, S, 2] first days, and the days after the last."""
    recent = [(-length, 0) for length in _RECENT_DAYS]
    season = (-YEAR, min(days - YEAR, 0))
    return dates[:, None, None] + np.array([*recent, season, (-USUAL_DAYS, 0), (0, days)])


def _within(days: IntArray, spans: IntArray) -> FloatArray:
    return np.diff(np.searchsorted(np.sort(days), spans))[..., 0].astype(float)


def _like(points: Points, dates: IntArray, days: int, side: float, level: float) -> _Cases:
    """At each date, the squares whose last year was most like the place's. They overlap by half."""
    spans = _spans(dates, days)
    edges, at = np.unique(spans, return_inverse=True)
    at = at.reshape(spans.shape)
    whole, start, end = _within(points.day, spans), spans.min(initial=0), spans.max(initial=0)
    points = points.where((points.day >= start) & (points.day < end) & np.isfinite(points.km[:, 0]))
    bins, running = np.searchsorted(edges, points.day, "right"), []
    for shift in ((0, 0), (0, 0.5), (0.5, 0), (0.5, 0.5)):
        square, names = pd.factorize(np.floor(points.km / side + shift) @ [1, 2**24], sort=True)
        counts = np.bincount(square * len(edges) + bins, minlength=len(names) * len(edges))
        running.append(counts.reshape(len(names), len(edges)).cumsum(axis=1, dtype=np.int32))
    before = np.concatenate(running)

    year = before[:, at[:, _LAST_YEAR, 1]] - before[:, at[:, _LAST_YEAR, 0]]  # [squares, dates]
    elsewhere = whole[:, _LAST_YEAR] - year
    unlike = np.abs(np.log(_some(year) / _some(elsewhere)) - level)
    unlike[(year == 0) | (elsewhere == 0) | (whole[:, _DURING] == 0)] = np.inf
    nearest = np.argsort(unlike, axis=0, kind="stable")[:_LIKE_PLACES]
    unlike = np.take_along_axis(unlike, nearest, axis=0)
    enough = (unlike < _LIKENESS) | (np.arange(len(unlike)) < _LEAST_PLACES)[:, None]
    rank, date = np.nonzero(enough & np.isfinite(unlike))
    square = nearest[rank, date]
    own = np.diff(before[square[:, None, None], at[date]])[..., 0].astype(float)
    return _Cases(own, whole[date] - own, square < len(running[0]))


def _learn(like: _Cases) -> tuple[FloatArray, FloatArray, Spread]:
    """The weights, each case's mean and the spread, in turn, by weighted least squares."""
    terms, counts, elsewhere = like.terms, like.own[:, _DURING], like.rest[:, _DURING]
    usual, ridge = like.share * _some(elsewhere), _RIDGE * np.eye(terms.shape[1])
    weights, mean, spread = np.zeros(terms.shape[1]), usual, Spread()
    for _ in range(6 if len(counts) else 0):
        variance = spread.about(mean, elsewhere).variance
        slope = terms.T @ (mean * (counts - mean) / variance) - ridge @ weights
        step = np.linalg.solve((terms.T * (mean**2 / variance)) @ terms + ridge, slope)
        weights = weights + step.clip(-1, 1)
        mean = usual * np.exp(terms @ weights)
        variance = spread.about(mean, elsewhere).variance
        beyond = (counts - mean) ** 2 - Spread(drift=0).about(mean, elsewhere).variance
        extra = optimize.nnls(np.c_[mean, mean**2] / variance[:, None], beyond / variance)[0]
        spread = Spread(1 + float(extra[0]), float(extra[1]))
    return weights, mean, spread


def _check(
    like: _Cases, mean: FloatArray, spread: Spread, place: _Cases, level: float
) -> tuple[int, int]:
    """Among the cases that were as busy, and had as bad a spell."""
    spell = np.average(place.excess[:, _LATELY], weights=place.share)
    unlike = np.hypot(like.level - level, 4 * (like.excess[:, _LATELY] - spell))
    nearest = np.flatnonzero(like.apart)[np.argsort(unlike[like.apart], kind="stable")[:_CHECKS]]
    count = spread.about(mean[nearest], like.rest[nearest, _DURING])
    return len(nearest), int((count.at_most(like.own[nearest, _DURING]) < TAIL).sum())
