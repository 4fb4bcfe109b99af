"""One view over another: their ratio, and the chance that it is real.

Two views of one fit are compared draw by draw. Two fits are taken as independent, and so is a
forecast: its drift from place to place is the same in every draw, and would seem certain.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np
import shapely

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.sampling.chains import evenly
from crimeclock.study.clock import Clock
from crimeclock.surface import in_draws, window_rates

MOST_DRAWS = 200  # enough for a chance to within a few in a hundred
_TIE = 1e-4  # a ratio this near 1 is rounding, and counts for neither side


@dataclass(frozen=True, eq=False)
class View:
    fit: Fit
    windows: BoolArray  # [F, M, 7], or [1, M, 7] for one that stays put
    unpaired: bool = False  # its draws come in another order

    @property
    def weights(self) -> FloatArray:
        return self.windows / self.windows.sum(axis=(1, 2), keepdims=True)

    def mean(self) -> FloatArray:
        """[F, N] incidents per km2 per hour."""
        return np.tensordot(self.weights, self.fit.mean_rate, ((1, 2), (1, 2)))

    def draws(self) -> Iterator[FloatArray]:
        surface = self.fit.surface
        return window_rates(
            in_draws(surface, self._ordered(evenly(surface.draws, MOST_DRAWS))), self.weights
        )

    def _ordered(self, draws: np.ndarray) -> np.ndarray:
        return np.roll(draws, len(draws) // 2, axis=0) if self.unpaired else draws

    def totals(self, shares: FloatArray) -> FloatArray:
        """[D, F] incidents an hour in [N] shares of the cells."""
        counts = self._ordered(self.fit.slot_counts(None if (shares == 1).all() else shares))
        return (
            np.tensordot(counts, self.weights, ((1, 2), (1, 2))) / self.fit.study.clock.slot_hours
        )


@dataclass(frozen=True, eq=False)
class Pair:
    live: View
    pinned: View

    @cached_property
    def under(self) -> IntArray:
        """[N] the pinned fit's cell under each live cell, or -1."""
        grid, other = self.live.fit.study.grid, self.pinned.fit.study.grid
        if grid.crs == other.crs and np.array_equal(grid.centres, other.centres):
            return np.arange(grid.size)
        points = shapely.get_coordinates(shapely.point_on_surface(grid.clipped))
        under = other.locate(*grid.projection.to_degrees(points).T)
        if (under < 0).all():
            raise InputError("These two fits cover different places, so they have no ratio.")
        return under

    def by_cell(self, pattern: bool) -> FloatArray:
        """[2, F, N] the ratio of the mean rates, and the chance that the true ratio is above 1.

        For the `pattern`, each rate is first divided by its total over the ground that both cover.
        """
        area = self.live.fit.study.grid.area * (self.under >= 0)

        def ratio(live: FloatArray, pinned: FloatArray) -> FloatArray:
            pinned = pinned[:, self.under]
            scale = (pinned @ area / (live @ area))[:, None] if pattern else 1
            return live / pinned * scale

        of_means = ratio(self.live.mean(), self.pinned.mean())
        higher, count = np.zeros(of_means.shape), 0
        for live, pinned in zip(self.live.draws(), self.pinned.draws(), strict=False):
            higher += _above_one(ratio(live, pinned))
            count += 1
        _check_draws(count)
        return np.where(self.under >= 0, [of_means, higher / count], np.nan)

    def in_area(self, shares: FloatArray) -> list[dict[str, Any]]:
        """By window, the ratio in [N] shares of the live cells, its 90% range, and that chance."""
        grid, other = self.live.fit.study.grid, self.pinned.fit.study.grid
        shares = shares * (self.under >= 0)
        if not shares.any():
            raise InputError("This place lies outside the pinned fit's region.")
        same_ground = np.bincount(self.under.clip(0), shares * grid.area, other.size) / other.area
        live, pinned = self.live.totals(shares), self.pinned.totals(same_ground.round(9))
        ratios = np.array([one / two for one, two in zip(live, cycle(pinned))])
        _check_draws(min(len(live), len(pinned)))
        low, high = np.quantile(ratios, [0.05, 0.95], axis=0)
        columns = (
            live.mean(axis=0) / pinned.mean(axis=0),
            low,
            high,
            _above_one(ratios).mean(axis=0),
        )
        keys = "ratio", "low", "high", "higher"
        return [dict(zip(keys, row, strict=True)) for row in np.transpose(columns).tolist()]


def same_hours(live: Clock, span: int, clock: Clock, weekdays: list[int]) -> BoolArray:
    """[F, M, 7] on `clock`, the nearest it has to each window of `span` slots on the `live` one."""
    hours = np.clip(np.floor(span * live.slot_hours / clock.slot_hours + 0.5), 1, clock.slots)
    slots = ((live.starts - clock.starts[0]) % 24 / clock.slot_hours + 1e-9).astype(int)
    ends = clock.starts[slots] + hours * clock.slot_hours
    return np.stack(
        [clock.window(*each, weekdays) for each in zip(clock.starts[slots], ends, strict=True)]
    )


def _above_one(ratios: FloatArray) -> FloatArray:
    return np.add(ratios > 1 + _TIE, ratios > 1 - _TIE, dtype=np.float32) / 2


def _check_draws(count: int) -> None:
    if count < 20:
        raise InputError(
            "A fit is still at its first look. The ratio will come when it has run on."
        )
