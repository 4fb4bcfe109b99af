"""Circles whose last days hold more than their forecast share of the region's incidents.

A circle may have risen in proportion to its map, or have had incidents added regardless of it. Its
score is the better of those two log likelihood ratios. Real incidents clump by themselves, so no
textbook null says what score is rare. The same scan of the region's own earlier windows does.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.forecasting.history import History
from crimeclock.forecasting.past import PastForecasts

SCAN_DAYS = 14  # in a backtest
RADII = (0.2, 0.4, 0.6, 0.8)  # km
LEAST_OCCASIONS = 3
RARITY = 1 / 13  # of windows, by themselves, have a cluster that is reported
LEAST_WINDOWS = 14  # fewer earlier ones cannot say what is that rare
FALLBACK_SCORE = 12.0  # the threshold then
_MOST_WINDOWS = 78
ADDED = 12.0  # occasions, spread evenly over a circle: the size of cluster that is looked for

# Handicaps on the score. They spend the few alarms allowed on the likeliest kinds of cluster.
HANDICAP = 2.0  # for each halving of the days: there are more ways to be lucky
RISE_HANDICAP = 4.0  # for a rise in proportion, which is how busy addresses swing by themselves
WIDE, WIDE_HANDICAP = 0.4, 5.0  # km; and for each km beyond it, of a circle with incidents added


@dataclass(frozen=True, eq=False)
class Circle:
    score: float
    centre: int  # a cell
    radius: float  # km
    cells: IntArray
    first_day: int


class Scanner:
    def __init__(self, history: History, past: PastForecasts) -> None:
        self._history, self._past = history, past
        self._reach = int(RADII[-1] / history.side + 0.05)
        discs = {self._disc(radius): radius for radius in RADII[::-1]}
        self._discs = {max(radius, history.side / 2): disc for disc, radius in discs.items()}
        self._width = int(history.column.max()) + 2 * self._reach + 2
        self._height = int(history.row.max()) + 2 * self._reach + 1
        self._places = (history.row + self._reach) * self._width + history.column + self._reach + 1
        self._span = int(self._places.min()), int(self._places.max()) + 1
        self._whole = history.area / history.area.max()  # [N] the part of each cell in the region

    def circles(self, stop: int, days: int) -> Iterator[Circle]:
        """Those of the `days` before day `stop` that do not overlap, strongest first."""
        history = self._history
        scores, radii, firsts = self._scores(stop, days)
        while scores.max() > 0:
            centre = int(scores.argmax())
            away = np.hypot(
                history.row - history.row[centre], history.column - history.column[centre]
            )
            cells = np.flatnonzero(away <= radii[centre] / history.side + 0.05)
            yield Circle(float(scores[centre]), centre, radii[centre], cells, int(firsts[centre]))
            scores[away <= (radii + radii[centre]) / history.side + 0.1] = 0

    def strongest(self, stop: int, days: int) -> float:
        return float(self._scores(stop, days)[0].max())

    def earlier_stops(self, stop: int, days: int) -> list[int]:
        """Where the earlier windows end that were forecast and have most of their days."""
        stops = range(stop - days, 0, -max(days, 14))
        return [day for day in stops if self.can_scan(day, days)][:_MOST_WINDOWS]

    def earlier_scores(self, stop: int, days: int, known: dict[int, float]) -> FloatArray:
        """The strongest of each earlier window. `known` keeps them by stop, for the next scan."""
        stops = self.earlier_stops(stop, days)
        known |= {day: self.strongest(day, days) for day in stops if day not in known}
        return np.array([known[day] for day in stops])

    def can_scan(self, stop: int, days: int) -> bool:
        known = len(self._past.days) and self._past.days[0] <= stop - days
        return bool(known and self._history.covered[stop - days : stop].mean() >= 0.5)

    def _scores(self, stop: int, days: int) -> tuple[FloatArray, FloatArray, IntArray]:
        """[N] each: the best score of a circle round the cell, its radius, and its first day."""
        history, forecast = self._history, self._past.shares(stop - days)
        best, radii, firsts = np.zeros((3, history.cells))
        assert forecast is not None
        shares, running_shares = forecast, self._running(forecast)
        for halvings, length in enumerate(_lengths(days)):
            counts = history.on_map(stop - length, stop).occasions_by_cell(history.cells)
            if history.blanks:
                shares = history.shares_heard(forecast, stop - length, stop)
                running_shares = self._running(shares)
            running, centres = self._running(counts), np.arange(history.cells)
            for radius, disc in self._discs.items():  # the widest first
                observed = self._sums(running, disc, centres)
                enough = observed > LEAST_OCCASIONS - 0.5
                centres, observed = centres[enough], observed[enough]
                expected = self._sums(running_shares, disc, centres).clip(1e-9) * counts.sum()
                # The excess must be one that a reader can see in the circle's two totals.
                high = observed - expected > np.sqrt(expected)
                rise = surprise(observed[high], expected[high]) - RISE_HANDICAP
                added = self._added(counts, shares, disc, centres[high])
                added -= WIDE_HANDICAP * max(radius - WIDE, 0)
                score = np.maximum(rise, added) - HANDICAP * halvings
                better = score > best[centres[high]]
                chosen = centres[high][better]
                best[chosen], radii[chosen], firsts[chosen] = score[better], radius, stop - length
        return best, radii, firsts.astype(int)

    def _added(
        self, counts: FloatArray, shares: FloatArray, disc: tuple[int, ...], centres: IntArray
    ) -> FloatArray:
        """The log likelihood ratio for ADDED more, spread evenly over each centre's circle.

        Incidents in its quiet cells count for most, so one busy corner cannot hide them.
        """
        each, seen = ADDED / (2 * sum(disc) + len(disc)), np.flatnonzero(counts)
        ratios = each * self._whole[seen] / (shares[seen] * counts.sum()).clip(1e-9)
        evidence = -each * self._whole
        evidence[seen] += counts[seen] * np.log1p(ratios)
        return self._sums(self._running(evidence), disc, centres)

    def _disc(self, radius: float) -> tuple[int, ...]:
        """How many cells each of its rows reaches to either side."""
        cells = radius / self._history.side + 0.05
        rows = np.arange(-int(cells), int(cells) + 1)
        return tuple(np.sqrt(cells**2 - rows**2).astype(int).tolist())

    def _running(self, values: FloatArray) -> FloatArray:
        raster = np.zeros(self._height * self._width)
        raster[self._places] = values
        return raster.cumsum()

    def _sums(self, running: FloatArray, disc: tuple[int, ...], centres: IntArray) -> FloatArray:
        first, stop = self._span
        total = np.zeros(stop - first)  # for every place: slices are quicker than picking some
        for row, half in enumerate(disc, -(len(disc) // 2)):
            east, west = row * self._width + half, row * self._width - half - 1
            total += running[first + east : stop + east] - running[first + west : stop + west]
        return total[self._places[centres] - first]


def surprise(observed: FloatArray, expected: FloatArray) -> FloatArray:
    """Poisson's log likelihood ratio for an excess. It only ranks circles."""
    ratio = observed * np.log(observed / expected) - observed + expected
    return np.where(observed > expected, ratio, 0)


def chance_of(score: float, earlier: FloatArray) -> float | None:
    """The share of windows with a circle this strong. None with too few to say."""
    if len(earlier) < LEAST_WINDOWS:
        return None
    return float((np.count_nonzero(earlier >= score) + 1) / (len(earlier) + 1))


def is_unusual(score: float, earlier: FloatArray) -> bool:
    chance = chance_of(score, earlier)
    return score > FALLBACK_SCORE if chance is None else chance <= RARITY


def _lengths(days: int) -> list[int]:
    return sorted({days, -(-days // 2), -(-days // 4)}, reverse=True)
