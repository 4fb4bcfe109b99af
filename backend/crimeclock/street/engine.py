"""The work of fitting the street model."""

from collections.abc import Collection, Mapping
from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.engine import Learner, Stage, WarmUp
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartEngine, one_stage_later, side_by_side
from crimeclock.street.calendar.engine import CalendarEngine
from crimeclock.street.calendar.fitted import StreetCalendar
from crimeclock.street.maths.parts import PARTS, parts_of
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.sampler.engine import HmcEngine
from crimeclock.street.surface import WeekendSurface

_STAGES = ("Finding the shape", "Tuning the sampler", "Warming up", "Warming up")


class StreetEngine:
    """The three parts of the surface, and any `more` that are independent of them.

    With `only` some of the three there is no surface: read `Rounds.kept`.
    """

    warm_up_stages: ClassVar[int] = len(_STAGES)
    notes: tuple[str, ...] = ()  # nothing is approximated

    def __init__(
        self,
        problem: StreetProblem,
        more: Mapping[str, PartEngine] | None = None,
        only: Collection[str] = PARTS,
    ) -> None:
        self._problem, self._has_surface = problem, len(only) == len(PARTS)
        cells, occupied = len(problem.area), np.count_nonzero(problem.by_cell.any(axis=1))
        # CPU seconds, fitted to San Francisco and Chicago. Paths take more steps on larger grids.
        slower = (cells / 3000) ** 0.3
        costs = {"place": 0.25e-6 * cells, "rhythm": 1.6e-6 * occupied, "week": 1.2e-6 * occupied}
        self._parts: dict[str, PartEngine] = {
            name: HmcEngine(name, "street", _message(problem, name), 8e-4 + cost * slower)
            for name, cost in costs.items()
            if name in only and name in parts_of(problem)
        }
        self._parts |= more or {}

    @property
    def surface_draws(self) -> int:
        """Fewer on large grids, to bound the fit's size."""
        return int(np.clip(2e6 / len(self._problem.area), 200, 400))

    @property
    def cost(self) -> tuple[float, float]:
        warm_ups, rounds = zip(*(part.cost for part in self._parts.values()), strict=True)
        return sum(warm_ups), sum(rounds)

    def warm_up(self) -> WarmUp:
        """A task's result may have `preview`, a few draws of its part's factors."""
        # The first picture does not wait for parts that are not in it.
        warm_ups = {
            name: part.warm_up() if name in PARTS else one_stage_later(part.warm_up())
            for name, part in self._parts.items()
        }
        parts, names = side_by_side(warm_ups), iter(_STAGES)
        tasks, preview = next(parts), None
        shown: dict[str, FloatArray] = {}
        while True:
            results = yield Stage(next(names, _STAGES[-1]), tasks, preview)
            news = {name: x for one in results for name, x in one.pop("preview", {}).items()}
            shown |= news
            preview = self.surface(shown) if news and self._has_surface else None
            try:
                tasks = parts.send(results)
            except StopIteration as warmed:
                return warmed.value

    def learnt(self) -> Message:
        parts = self._parts.items()
        return {name: part.learnt() for name, part in parts if isinstance(part, Learner)}

    def start_from(self, learnt: Message) -> None:
        for name, part in self._parts.items():
            if name in learnt and isinstance(part, Learner):
                part.start_from(learnt[name])

    def round_task(self, state: Message, keep: int) -> Message:
        return self._parts[state["part"]].round_task(state, keep)

    def surface(self, kept: dict[str, FloatArray]) -> WeekendSurface:
        return WeekendSurface.of(kept)

    def calendar(self, kept: dict[str, FloatArray]) -> StreetCalendar | None:
        part = self._parts.get("calendar")
        return part.calendar(kept) if isinstance(part, CalendarEngine) else None

    def constants(self) -> dict[str, float]:
        return {}


def _message(problem: StreetProblem, part: str) -> Message:
    """Only what the part reads, in few bytes: every one of its tasks carries this."""
    sent: Message = {"part": part, **vars(problem)}
    if part != "week":
        sent |= {"by_kind": problem.by_kind[:, :0], "weekend_covariates": {}}
    if part == "place":
        sent |= {"by_cell": problem.by_cell.sum(axis=1, keepdims=True), "hour_covariates": {}}
    else:
        sent |= {"untimed": 0, "seen": 1.0}
    sent["details"] = problem.details[: None if part == "place" else 0].astype(np.float32)
    for name in ("by_cell", "by_kind"):
        sent[name] = sent[name].astype(np.min_scalar_type(sent[name].max(initial=0)))
    return sent
