"""Forecasts and scans from one morning after another, each from the days before it alone."""

from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import Checkpoint
from crimeclock.street.calendar.drift.learning import learn, look_ahead
from crimeclock.street.calendar.drift.outlook import Outlook, PastForecasts
from crimeclock.street.calendar.drift.recency import Recency
from crimeclock.street.calendar.history import History
from crimeclock.street.calendar.ranges import Window
from crimeclock.street.calendar.scan import Scanner
from crimeclock.street.calendar.totals.updating import updated
from crimeclock.street.calendar.totals.warmup import warm_up
from crimeclock.street.calendar.totals.witness import as_exported

SCAN_DAYS = 14
_SCALE_ITERATIONS = 160


class Replay:
    """Scales and weights are learnt once, on the morning of day `start`. The history's covariates
    must be of that morning too. Visit the later mornings in order."""

    def __init__(self, history: History, start: int, seed: int, checkpoint: Checkpoint) -> None:
        self._history, self._start, self._seed, self._checkpoint = history, start, seed, checkpoint
        self._learnt = learn(history.before(start), self._rng(start, 0), checkpoint)
        self._recency, self._past = Recency(history), list(self._learnt.past)
        self._strongest: dict[int, float] = {}

    def _rng(self, day: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, 6, day, purpose])

    @cached_property
    def _log_scales(self) -> FloatArray:
        rng = self._rng(self._start, 1)
        _, chain = warm_up(
            as_exported(self._history.before(self._start), rng), rng, self._checkpoint
        )
        return chain.run(_SCALE_ITERATIONS, rng, self._checkpoint)[0]

    def visit(self, day: int) -> Outlook:
        self._checkpoint()
        outlook = look_ahead(self._recency, self._learnt.maps, self._learnt.weights, day)
        self._past.append((day, outlook.shares()))
        return outlook

    def windows(
        self, day: int, outlook: Outlook, leads: list[int], days: int, scored: FloatArray
    ) -> list[tuple[Window, np.random.Generator]]:
        """One for each lead, with its own stream. `scored` is [T]: 0 for a day that is not."""
        rng = self._rng(day, 2)
        draws = updated(as_exported(self._history.before(day), rng), self._log_scales, rng)
        rates = draws.ahead(self._history.first_day + day - 1, max(leads) + days, rng)
        found = []
        for lead in leads:
            some = rates[:, lead : lead + days] * scored[day + lead : day + lead + days]
            shares, rng = outlook.shares(lead, days), self._rng(day, 3 + lead)
            found.append((Window.of(draws, some, shares, self._learnt.noise, lead, rng), rng))
        return found

    @property
    def past(self) -> PastForecasts:
        return PastForecasts.of(self._past, self._history.cells)

    def scanner(self) -> Scanner:
        return Scanner(self._history, self.past)

    def earlier_scores(self, scanner: Scanner, stop: int) -> FloatArray:
        stops = scanner.earlier_stops(stop, SCAN_DAYS)
        for day in set(stops) - self._strongest.keys():
            self._strongest[day] = scanner.strongest(day, SCAN_DAYS)
        return np.array([self._strongest[day] for day in stops])
