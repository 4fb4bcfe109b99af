"""What a model provides so that it can speak of dates.

A `day` of the period counts from its first. The others are numbered as by `date.toordinal`.
"""

from collections.abc import Mapping
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.forecasting.counts import Window
from crimeclock.forecasting.history import History
from crimeclock.forecasting.past import PastForecasts


class Components(NamedTuple):
    trend: FloatArray  # [D, K] incidents a week with no season, in weeks that end on the last day
    season: FloatArray  # [D, days of the year] multipliers round 1
    special_days: dict[str, FloatArray]  # [D] multipliers, by name


class Calendar(Protocol):
    """A fit's D draws of how many incidents each date has, and its maps of the days to come."""

    @property
    def dimensions(self) -> Mapping[str, tuple[str, ...]]:
        """The attributes that a fit file stores, and their axes."""

    @property
    def reported(self) -> FloatArray:
        """[D, LATE_DAYS] the share of the last days' incidents that is in the file."""

    @property
    def past(self) -> PastForecasts: ...

    def constants(self) -> dict[str, float]:
        """Values that were plugged in rather than sampled."""

    def rates(self, days: IntArray, last_day: int) -> FloatArray:
        """[D, n] the region's expected counts on days up to the last."""

    def ahead(self, last_day: int, days: int, rng: np.random.Generator) -> FloatArray:
        """[PATHS, days] the same on the days after it."""

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray:
        """[N] over `days` that begin `lead_days` after the data."""

    def window(
        self,
        rates: FloatArray,
        shares: FloatArray,
        lead_days: int,
        rng: np.random.Generator,
        part: float = 1.0,
    ) -> Window:
        """From [PATHS, days] rates, which are that `part` of their whole days' rates."""

    def past_window(
        self, history: History, day: int, days: int, rng: np.random.Generator
    ) -> Window:
        """As forecast on the morning of a day, less any gap and the reports still to come."""

    def components(self, year: IntArray, recorded: IntArray) -> Components:
        """The season is of a year's days, and the special days are those among the recorded."""


class Replay(Protocol):
    """Forecasts from one morning after another, each from the days before it alone."""

    @property
    def past(self) -> PastForecasts:
        """Up to the last morning visited."""

    def visit(self, day: int) -> None:
        """Go on to a later morning."""

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray: ...

    def windows(
        self, leads: list[int], days: int, scored: FloatArray
    ) -> list[tuple[Window, np.random.Generator]]:
        """One for each lead, with its own stream. `scored` is [T]: 0 for a day that is not."""


@runtime_checkable
class MakesCalendar(Protocol):
    """An engine that runs a calendar's part."""

    def calendar(self, kept: dict[str, FloatArray]) -> Calendar | None: ...
