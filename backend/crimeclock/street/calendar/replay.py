"""Forecasts from one morning after another, each from the days before it alone."""

from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.forecasting.counts import Window
from crimeclock.forecasting.history import History
from crimeclock.forecasting.past import PastForecasts
from crimeclock.sampling.chains import Checkpoint
from crimeclock.street.calendar.drift.learning import learn, look_ahead
from crimeclock.street.calendar.drift.recency import Recency
from crimeclock.street.calendar.ranges import NoisyWindow
from crimeclock.street.calendar.totals.chain import warm_up
from crimeclock.street.calendar.totals.other_types import as_exported
from crimeclock.street.calendar.totals.updating import updated

_SCALE_ITERATIONS = 160


class StreetReplay:
    """Scales and weights are learnt once, on the morning of day `start`. The history's covariates
    must be of that morning too. Visit the later mornings in order."""

    def __init__(self, history: History, start: int, seed: int, checkpoint: Checkpoint) -> None:
        self._history, self._start, self._seed, self._checkpoint = history, start, seed, checkpoint
        self._learnt = learn(history.before(start), self._rng(start, 0), checkpoint)
        self._recency, self._past = Recency(history), list(self._learnt.past)
        self._day, self._map = start, self._learnt.next_map

    def _rng(self, day: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, 6, day, purpose])

    @cached_property
    def _log_scales(self) -> FloatArray:
        rng = self._rng(self._start, 1)
        _, chain = warm_up(
            as_exported(self._history.before(self._start), rng), rng, self._checkpoint
        )
        return chain.run(_SCALE_ITERATIONS, rng, self._checkpoint)[0]

    def visit(self, day: int) -> None:
        self._checkpoint()
        self._day = day
        self._map = look_ahead(self._recency, self._learnt.maps, self._learnt.weights, day)
        self._past.append((day, self.shares()))

    def shares(self, lead_days: int = 0, days: int = 7) -> FloatArray:
        return self._map.shares(lead_days, days)

    def windows(
        self, leads: list[int], days: int, scored: FloatArray
    ) -> list[tuple[Window, np.random.Generator]]:
        day, rng = self._day, self._rng(self._day, 2)
        draws = updated(as_exported(self._history.before(day), rng), self._log_scales, rng)
        rates = draws.ahead(self._history.first_day + day - 1, max(leads) + days, rng)
        found: list[tuple[Window, np.random.Generator]] = []
        for lead in leads:
            some = rates[:, lead : lead + days] * scored[day + lead : day + lead + days]
            shares, rng = self.shares(lead, days), self._rng(day, 3 + lead)
            found.append((NoisyWindow.of(draws, some, shares, self._learnt.noise, lead, rng), rng))
        return found

    @property
    def past(self) -> PastForecasts:
        return PastForecasts.of(self._past, self._history.cells)
