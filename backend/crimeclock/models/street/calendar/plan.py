"""The calendar's tasks, as one more part of the street model."""

from dataclasses import fields

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.fitted import Calendar
from crimeclock.models.street.calendar.history import History
from crimeclock.models.street.calendar.totals.draws import TotalsDraws
from crimeclock.sampling.engine import CHAINS, PART_DRAWS
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartWarmUp

_PREFIX = "calendar "  # keeps its draws apart from the surface's


class CalendarPlan:
    def __init__(self, history: History) -> None:
        self._history = history
        self._drift: Message = {}
        self._shared: Message = {}

    @property
    def cost(self) -> tuple[float, float]:
        iteration = 5e-4 + 8e-7 * self._history.days
        weeks = min(self._history.days / 7, 156)
        return 300 * iteration + 1e-6 * weeks * self._history.cells, 2000 * iteration

    def warm_up(self) -> PartWarmUp:
        history = self._history.message()
        found, self._drift = yield [
            {"step": "calendar.start", "history": history},
            {"step": "calendar.drift", "history": history},
        ]
        self._shared = {"totals": found["totals"], "guide": found["guide"], "prefix": _PREFIX}
        return [{"part": "calendar", "fresh": True, **found["state"]} for _ in range(CHAINS)]

    def round_task(self, state: Message, keep: int) -> Message:
        task = {"step": "calendar.round", "state": state, "keep": keep, "iterations": PART_DRAWS}
        return task | self._shared

    def calendar(self, kept: dict[str, FloatArray]) -> Calendar | None:
        """None until the chains have made draws."""
        if not kept:
            return None
        draws: dict[str, np.ndarray] = {f.name: kept[_PREFIX + f.name] for f in fields(TotalsDraws)}
        return Calendar(**draws, **self._drift)
