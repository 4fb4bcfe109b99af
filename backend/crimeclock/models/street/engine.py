"""The plan of work for the street model."""

from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.problem import StreetProblem
from crimeclock.models.street.surface import StreetSurface
from crimeclock.sampling.engine import CHAINS, Stage, WarmUp
from crimeclock.sampling.messages import Message

PARTS = ("place", "rhythm", "week")
ROUND_SECONDS = 10  # of CPU, at most, for one chain's round
LEAST_ITERATIONS, MOST_ITERATIONS = 60, 250  # in a round
_USUAL_ITERATIONS = 3000  # of all the chains together, by the time that they converge
_WARM_UP_ITERATIONS = 600  # what the whole warm-up costs as much as


class StreetEngine:
    """Settles each part's coordinates once, side by side, then runs the chains in them."""

    warm_up_stages: ClassVar[int] = 3
    notes: ClassVar[tuple[str, ...]] = ()  # nothing is approximated

    def __init__(self, problem: StreetProblem) -> None:
        self._problem = problem
        self._coordinates: Message = {}
        cells, occupied = len(problem.area), np.count_nonzero(problem.by_cell.any(axis=1))
        # CPU seconds, fitted to San Francisco and Chicago. Paths take more steps on larger grids.
        self._iteration_cost = 2e-3 + (0.6e-6 * cells + 1.8e-6 * occupied) * (cells / 3000) ** 0.3

    @property
    def surface_draws(self) -> int:
        """Fewer on large grids, to bound the fit's size."""
        return int(np.clip(2e6 / len(self._problem.area), 200, 400))

    @property
    def cost(self) -> tuple[float, float]:
        return _WARM_UP_ITERATIONS * self._iteration_cost, _USUAL_ITERATIONS * self._iteration_cost

    def warm_up(self) -> WarmUp:
        parts = yield Stage("Finding the shape", [self._task("start", part=p) for p in PARTS])
        tasks = [self._task("settle", **one["chain"]) for one in parts]
        parts = yield Stage("Tuning the sampler", tasks, self._preview(parts))
        chains = {one["chain"]["part"]: one["chain"] for one in parts}
        self._coordinates = {name: chain["coordinates"] for name, chain in chains.items()}
        task = self._task("scatter", state={name: chain["state"] for name, chain in chains.items()})
        states = yield Stage("Warming up", [task] * CHAINS, self._preview(parts))
        for part in PARTS:
            step = float(np.median([state[part]["step"] for state in states]))
            for state in states:
                state[part]["step"] = step
        return states

    def round_task(self, state: Message, keep: int) -> Message:
        iterations = np.clip(
            ROUND_SECONDS / self._iteration_cost, LEAST_ITERATIONS, MOST_ITERATIONS
        )
        return self._task("round", state=state, keep=keep, iterations=int(iterations))

    def surface(self, kept: dict[str, FloatArray]) -> StreetSurface:
        return StreetSurface.of(kept)

    def constants(self) -> dict[str, float]:
        return {}

    def _preview(self, parts: list[Message]) -> StreetSurface:
        return self.surface({name: x for one in parts for name, x in one["kept"].items()})

    def _task(self, step: str, **more: object) -> Message:
        shared = {"problem": vars(self._problem), "coordinates": self._coordinates}
        return {"step": f"street.{step}", **shared, **more}
