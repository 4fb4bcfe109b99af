"""The calendar's tasks, as one more part of the street model."""

from dataclasses import fields

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.forecasting.history import History
from crimeclock.sampling.engine import CHAINS, PART_DRAWS
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartWarmUp, round_length
from crimeclock.street.calendar.fitted import StreetCalendar
from crimeclock.street.calendar.totals.draws import TotalsDraws

_PREFIX = "calendar "  # keeps its draws apart from the surface's


class CalendarEngine:
    def __init__(self, history: History) -> None:
        self._history = history
        self._drift: Message = {}
        self._shared: Message = {}

    @property
    def cost(self) -> tuple[float, float]:
        iteration = 7e-4 + 1e-6 * self._history.days
        return 200 * iteration + self._drift_cost, 1000 * iteration

    @property
    def _drift_cost(self) -> float:
        return 1e-6 * min(self._history.days / 7, 156) * self._history.cells

    def warm_up(self) -> PartWarmUp:
        history = self._history.message()
        found, self._drift = yield [
            {"step": "calendar.start", "history": history},
            {"step": "calendar.drift", "history": history},
        ]
        self._shared = {"totals": found["totals"], "guide": found["guide"], "prefix": _PREFIX}
        return [{"part": "calendar", "made": 0, **found["state"]} for _ in range(CHAINS)]

    def round_task(self, state: Message, keep: int) -> Message:
        iterations = round_length(state["made"], PART_DRAWS)
        task = {"step": "calendar.round", "state": state, "keep": keep, "iterations": iterations}
        return task | self._shared

    def calendar(self, kept: dict[str, FloatArray]) -> StreetCalendar | None:
        """None until the chains have made draws."""
        if not kept:
            return None
        draws: dict[str, np.ndarray] = {f.name: kept[_PREFIX + f.name] for f in fields(TotalsDraws)}
        return StreetCalendar(**draws, **self._drift)


class HeldScalesEngine(CalendarEngine):
    """Follows the days with the scales held at [D, 6] earlier draws of their logs, as a backtest
    does between refits. It has no chains."""

    def __init__(self, history: History, log_scales: FloatArray) -> None:
        super().__init__(history)
        self._log_scales = log_scales
        self._draws: Message = {}

    @property
    def cost(self) -> tuple[float, float]:
        return 0.1 + self._drift_cost, 0.0

    def warm_up(self) -> PartWarmUp:
        history = self._history.message()
        self._drift, self._draws = yield [
            {"step": "calendar.drift", "history": history},
            {"step": "calendar.follow", "history": history, "log_scales": self._log_scales},
        ]
        return []

    def calendar(self, kept: dict[str, FloatArray]) -> StreetCalendar | None:
        return StreetCalendar(**self._draws, **self._drift) if kept else None
