"""The calendar's tasks, as one more part of the street model."""

from dataclasses import fields

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.fitted import Calendar
from crimeclock.models.street.calendar.history import History
from crimeclock.models.street.calendar.totals.draws import TotalsDraws
from crimeclock.models.street.calendar.totals.priors import Scales
from crimeclock.sampling.engine import CHAINS, PART_DRAWS
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartWarmUp, round_length

_PREFIX = "calendar "  # keeps its draws apart from the surface's
_MOST_GROWTH = 0.1  # of the days, either way, over which an earlier fit's guide is worth trying


class CalendarPlan:
    def __init__(self, history: History) -> None:
        self._history = history
        self._drift: Message = {}
        self._shared: Message = {}
        self._learnt: Message = {}

    @property
    def cost(self) -> tuple[float, float]:
        iteration = 7e-4 + 1e-6 * self._history.days
        weeks = min(self._history.days / 7, 156)
        return 200 * iteration + 1e-6 * weeks * self._history.cells, 1200 * iteration

    def warm_up(self) -> PartWarmUp:
        history = self._history.message()
        found, self._drift = yield [
            {"step": "calendar.start", "history": history, "learnt": self._learnt},
            {"step": "calendar.drift", "history": history},
        ]
        self._shared = {"totals": found["totals"], "guide": found["guide"], "prefix": _PREFIX}
        centre, root = found["guide"]["centre"], found["guide"]["root"]
        if not np.array_equal(centre, self._learnt.get("centre", ())):
            self._learnt = {"centre": centre, "root": root, "days": self._history.days}
        return [{"part": "calendar", "made": 0, **found["state"]} for _ in range(CHAINS)]

    def learnt(self) -> Message:
        """Where the scales lie, and on how many days that was found."""
        return self._learnt

    def start_from(self, learnt: Message) -> None:
        same_scales = len(learnt.get("centre", ())) == len(Scales._fields)
        if same_scales and abs(learnt["days"] / self._history.days - 1) <= _MOST_GROWTH:
            self._learnt = learnt

    def round_task(self, state: Message, keep: int) -> Message:
        iterations = round_length(state["made"], PART_DRAWS)
        task = {"step": "calendar.round", "state": state, "keep": keep, "iterations": iterations}
        return task | self._shared

    def calendar(self, kept: dict[str, FloatArray]) -> Calendar | None:
        """None until the chains have made draws."""
        if not kept:
            return None
        draws: dict[str, np.ndarray] = {f.name: kept[_PREFIX + f.name] for f in fields(TotalsDraws)}
        return Calendar(**draws, **self._drift)
