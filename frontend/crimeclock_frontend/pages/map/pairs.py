"""One view over another: their ratio, and the chance that it is real.

Two views of one fit are compared draw by draw. Two fits are taken as independent, and so is a
forecast: its drift from place to place is the same in every draw, and would seem certain.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from crimeclock.answers.ground import Ground
from crimeclock.answers.over_draws import WindowDraws, above_one, times_higher
from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.sampling.chains import evenly
from crimeclock.study.clock import Clock
from crimeclock.surface import in_draws
from crimeclock_frontend.pages.map.layers import weights_of
from crimeclock_frontend.pages.map.records import first_slots

MOST_DRAWS = 200  # enough for a chance to within a few in a hundred


@dataclass(frozen=True, eq=False)
class View:
    fit: Fit
    windows: BoolArray  # [F, M, 7], or [1, M, 7] for one that stays put
    unpaired: bool = False  # its draws come in another order

    @property
    def weights(self) -> FloatArray:
        return weights_of(self.fit, self.windows)

    def mean(self) -> FloatArray:
        """[F, N] incidents per km2 per hour."""
        return np.tensordot(self.weights, self.fit.mean_rate, ((1, 2), (1, 2)))

    @property
    def order(self) -> IntArray:
        """The draws that are compared."""
        return self._ordered(evenly(self.fit.surface.draws, MOST_DRAWS))

    def some_draws(self, places: IntArray) -> WindowDraws:
        surface = in_draws(self.fit.surface, self.order[places])
        return WindowDraws(self.fit.study.grid, surface, self.weights)

    def _ordered(self, draws: np.ndarray) -> np.ndarray:
        return np.roll(draws, len(draws) // 2, axis=0) if self.unpaired else draws

    def totals(self, km2: FloatArray) -> FloatArray:
        """[D, F] incidents an hour in [N] km2 of the cells."""
        shares = km2 / self.fit.study.grid.area
        counts = self._ordered(self.fit.slot_counts(None if np.allclose(shares, 1) else shares))
        return (
            np.tensordot(counts, self.weights, ((1, 2), (1, 2))) / self.fit.study.clock.slot_hours
        )


@dataclass(frozen=True, eq=False)
class Pair:
    live: View
    pinned: View

    @cached_property
    def ground(self) -> Ground:
        return Ground.of(self.live.fit.study.grid, self.pinned.fit.study.grid)

    @property
    def draws(self) -> int:
        _check_draws(count := min(len(self.live.order), len(self.pinned.order)))
        return count

    def some_draws(self, places: IntArray) -> tuple[WindowDraws, WindowDraws]:
        return self.live.some_draws(places), self.pinned.some_draws(places)

    def by_cell(self, pattern: bool) -> FloatArray:
        """[2, F, N] the ratio of the mean rates, and the chance that the true ratio is above 1."""
        higher = times_higher(*self.some_draws(np.arange(self.draws)), pattern)
        return self.beside_ratio(higher, pattern)

    def beside_ratio(self, higher: FloatArray, pattern: bool) -> FloatArray:
        of_means = self.ground.ratio(self.live.mean(), self.pinned.mean(), pattern)
        return np.where(self.ground.covered, [of_means, higher / self.draws], np.nan)

    def in_area(self, shares: FloatArray) -> list[dict[str, Any]]:
        """By window, the ratio in [N] shares of the live cells, its 90% range, and that chance."""
        own, other = self.ground.areas(shares * self.live.fit.study.grid.area)
        if not own.any():
            raise InputError("This place lies outside the pinned fit's region.")
        live, pinned = self.live.totals(own), self.pinned.totals(other)
        ratios = np.array([one / two for one, two in zip(live, cycle(pinned))])
        _check_draws(min(len(live), len(pinned)))
        low, high = np.quantile(ratios, [0.05, 0.95], axis=0)
        columns = (
            live.mean(axis=0) / pinned.mean(axis=0),
            low,
            high,
            above_one(ratios).mean(axis=0),
        )
        keys = "ratio", "low", "high", "higher"
        return [dict(zip(keys, row, strict=True)) for row in np.transpose(columns).tolist()]


def same_hours(live: Clock, span: int, clock: Clock, weekdays: list[int]) -> BoolArray:
    """[F, M, 7] on `clock`, the nearest it has to each window of `span` slots on the `live` one."""
    hours = np.clip(np.floor(span * live.slot_hours / clock.slot_hours + 0.5), 1, clock.slots)
    slots = first_slots(live, clock)
    ends = clock.starts[slots] + hours * clock.slot_hours
    return np.stack(
        [clock.window(*each, weekdays) for each in zip(clock.starts[slots], ends, strict=True)]
    )


def _check_draws(count: int) -> None:
    if count < 20:
        raise InputError(
            "A fit is still at its first look. The ratio will come when it has run on."
        )
