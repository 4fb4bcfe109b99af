"""Bringing a street fit up to date when few incidents have changed.

The level of each cell and the trend are what a new week moves, and they are always drawn afresh.
The hours, the weekdays and the calendar's scales take most of a fit's time. A share x more
incidents would move them by about sqrt(x) of a posterior standard deviation, so their draws are
kept until the changes add up to MOST_UNSEEN.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartEngine
from crimeclock.street.calendar.engine import HeldScalesEngine
from crimeclock.street.covariate_names import DETAIL
from crimeclock.street.engine import StreetEngine
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.surface import WeekendSurface
from crimeclock.study.study import Study
from crimeclock.surface import Surface, in_draws

MOST_UNSEEN = 0.025  # of the incidents


class Earlier(Protocol):
    """What an update reads of the old fit."""

    @property
    def study(self) -> Study: ...
    @property
    def surface(self) -> Surface: ...
    @property
    def posterior(self) -> dict[str, FloatArray]: ...
    @property
    def learnt(self) -> Message: ...
    @property
    def converged(self) -> bool: ...


def unseen(study: Study, old: Earlier) -> Message | None:
    """How many incidents the old draws of the hours have not seen, and the last day that they
    have. None if they cannot serve."""
    before = old.study
    if (
        not (isinstance(old.surface, WeekendSurface) and old.converged)
        or study.test  # no score may rest on draws that could have seen its incidents
        or study.period[1] < before.period[1]
        or study.counts.shape != before.counts.shape
        or not np.array_equal(study.hours > 0, before.hours > 0)
        or _reported(study) != _reported(before)
    ):
        return None
    so_far = old.learnt.get("unseen", {"incidents": 0, "after": str(before.period[1])})
    incidents = so_far["incidents"] + int(np.abs(study.counts - before.counts).sum())
    return (
        so_far | {"incidents": incidents} if incidents <= MOST_UNSEEN * study.counts.sum() else None
    )


def _reported(study: Study) -> set[str]:
    return {name for name in study.covariates if not name.startswith(DETAIL)}


class UpdateEngine(StreetEngine):
    def __init__(
        self, problem: StreetProblem, more: Mapping[str, PartEngine], old: Earlier, unseen: Message
    ) -> None:
        super().__init__(problem, more, only=("place",))
        self._old, self._unseen, self._has_surface = old, unseen, True
        self.carried = {name: x for name, x in old.posterior.items() if name != "winter_swing"}
        held = isinstance(more.get("calendar"), HeldScalesEngine)
        scales = ", with the calendar's scales," if held else ""
        self.notes = (
            f"The pattern by hour and weekday{scales} is kept from "
            f"the fit to {unseen['after']} until {MOST_UNSEEN:.1%} of the incidents have changed.",
        )

    def surface(self, kept: dict[str, FloatArray]) -> WeekendSurface:
        old, level = self._old.surface, kept["level"]
        chosen = in_draws(old, np.arange(len(level)) * old.draws // len(level))
        assert isinstance(chosen, WeekendSurface)
        return replace(chosen, level=level)

    def learnt(self) -> Message:
        return self._old.learnt | super().learnt() | {"unseen": self._unseen}
