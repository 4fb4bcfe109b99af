"""The plan of work for the street model."""

from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.fitting.engine import CHAINS, Stage, WarmUp
from crimeclock.fitting.messages import Message
from crimeclock.model.street.day import LOCAL_CYCLES, TILT_UNIT, daily_waves
from crimeclock.model.street.problem import StreetProblem
from crimeclock.results.street_surface import StreetSurface
from crimeclock.study.covariates import by_part
from crimeclock.study.study import Study

PARTS = ("place", "rhythm", "week")
ITERATIONS = 150  # of each chain in a round


def problem_of(study: Study) -> StreetProblem:
    grid = study.grid
    of_level, of_rhythm = by_part(study.covariates)
    return StreetProblem(
        by_cell=study.counts.sum(axis=2, dtype=np.int32),
        by_weekday=study.counts.sum(axis=0),
        exposure=study.exposure,
        first_minute=round(study.clock.day_start * 60),
        row=grid.row,
        column=grid.column,
        area=grid.area,
        side=grid.side,
        covariates=of_level,
        hour_covariates=of_rhythm,
        usual_rate=float(study.events / (grid.area.sum() * study.exposure.sum())),
    )


class StreetEngine:
    surface_draws: ClassVar[int] = 400
    warm_up_stages: ClassVar[int] = 2

    def __init__(self, study: Study, problem: StreetProblem | None = None) -> None:
        self._study, self._problem = study, problem or problem_of(study)
        self._coordinates: Message = {}

    @property
    def notes(self) -> tuple[str, ...]:
        return ()

    @property
    def cost(self) -> tuple[float, float]:
        rounds = 8 + self._study.grid.size / 80
        return rounds / 6, rounds

    def warm_up(self) -> WarmUp:
        settled = yield Stage("Finding the shape", [self._task("settle", part=p) for p in PARTS])
        self._coordinates = {p: one["coordinates"] for p, one in zip(PARTS, settled, strict=True)}
        state = {p: one["state"] for p, one in zip(PARTS, settled, strict=True)}
        preview = self.surface({name: x for one in settled for name, x in one["kept"].items()})
        states = yield Stage("Warming up", [self._task("scatter", state=state)] * CHAINS, preview)
        for part in PARTS:
            step = float(np.median([one[part]["step"] for one in states]))
            for one in states:
                one[part]["step"] = step
        return states

    def round_task(self, state: Message, keep: int) -> Message:
        return self._task("round", state=state, keep=keep, iterations=ITERATIONS)

    def surface(self, kept: dict[str, FloatArray]) -> StreetSurface:
        harmonics = daily_waves(self._problem.slots, LOCAL_CYCLES)[0] * TILT_UNIT
        return StreetSurface(**kept, harmonics=harmonics)

    def constants(self) -> dict[str, float]:
        return {}

    def _task(self, step: str, **more: object) -> Message:
        shared = {"problem": vars(self._problem), "coordinates": self._coordinates}
        return {"step": f"street.{step}", **shared, **more}
