"""The plan of work for the street model."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.fitted import Calendar
from crimeclock.models.street.calendar.plan import CalendarPlan
from crimeclock.models.street.maths.problem import StreetProblem
from crimeclock.models.street.sampler.plan import HmcPlan
from crimeclock.models.street.surface import StreetSurface
from crimeclock.sampling.engine import Learner, Stage, WarmUp
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartPlan, side_by_side

_STAGES = ("Finding the shape", "Tuning the sampler", "Warming up")


class StreetEngine:
    """The three parts of the surface, and any `more` that are independent of them.

    With `only` some of the three there is no surface: read `Rounds.kept`.
    """

    warm_up_stages: ClassVar[int] = len(_STAGES)
    notes: ClassVar[tuple[str, ...]] = ()  # nothing is approximated

    def __init__(
        self,
        problem: StreetProblem,
        more: Mapping[str, PartPlan] | None = None,
        only: Collection[str] = ("rhythm", "week", "place"),
    ) -> None:
        self._problem, self._whole = problem, len(only) == 3
        cells, occupied = len(problem.area), np.count_nonzero(problem.by_cell.any(axis=1))
        # CPU seconds, fitted to San Francisco and Chicago. Paths take more steps on larger grids.
        slower = (cells / 3000) ** 0.3
        costs = {"place": 0.6e-6 * cells, "rhythm": 1.8e-6 * occupied, "week": 0.0}
        self._plans: dict[str, PartPlan] = {
            name: HmcPlan(name, "street", {"part": name, **vars(problem)}, 7e-4 + cost * slower)
            for name, cost in costs.items()
            if name in only
        }
        self._plans |= more or {}

    @property
    def surface_draws(self) -> int:
        """Fewer on large grids, to bound the fit's size."""
        return int(np.clip(2e6 / len(self._problem.area), 200, 400))

    @property
    def cost(self) -> tuple[float, float]:
        warm_ups, rounds = zip(*(plan.cost for plan in self._plans.values()), strict=True)
        return sum(warm_ups), sum(rounds)

    def warm_up(self) -> WarmUp:
        """A task's result may have `preview`, a few draws of its part's factors."""
        parts, names = side_by_side(self._plans), iter(_STAGES)
        tasks, preview = next(parts), None
        shown: dict[str, FloatArray] = {}
        while True:
            results = yield Stage(next(names, _STAGES[-1]), tasks, preview)
            news = {name: x for one in results for name, x in one.pop("preview", {}).items()}
            shown |= news
            preview = self.surface(shown) if news and self._whole else None
            try:
                tasks = parts.send(results)
            except StopIteration as warmed:
                return warmed.value

    def learnt(self) -> Message:
        plans = self._plans.items()
        return {name: plan.learnt() for name, plan in plans if isinstance(plan, Learner)}

    def start_from(self, learnt: Message) -> None:
        for name, plan in self._plans.items():
            if name in learnt and isinstance(plan, Learner):
                plan.start_from(learnt[name])

    def round_task(self, state: Message, keep: int) -> Message:
        return self._plans[state["part"]].round_task(state, keep)

    def surface(self, kept: dict[str, FloatArray]) -> StreetSurface:
        wanted = {field.name for field in fields(StreetSurface)}
        return StreetSurface.of({name: x for name, x in kept.items() if name in wanted})

    def calendar(self, kept: dict[str, FloatArray]) -> Calendar | None:
        plan = self._plans.get("calendar")
        return plan.calendar(kept) if isinstance(plan, CalendarPlan) else None

    def constants(self) -> dict[str, float]:
        return {}
