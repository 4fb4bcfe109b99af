"""The tasks that sample one Part by Hamiltonian Monte Carlo."""

import numpy as np

from crimeclock.sampling.engine import CHAINS, PART_DRAWS
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartWarmUp

ROUND_SECONDS = 10  # of CPU, at most, for one chain's round
LEAST_ITERATIONS = 50  # in a round
_USUAL_ITERATIONS = 1500  # of all the chains together, by the time that they converge
_WARM_UP_ITERATIONS = 600  # what the whole warm-up costs as much as


class HmcPlan:
    """Settles the part's coordinates once, then runs the chains in them.

    The STEPS of `family` are `hmc_steps(make)`, where `make(problem)` is the Part.
    """

    def __init__(self, name: str, family: str, problem: Message, iteration_cost: float) -> None:
        self._name, self._family, self._problem = name, family, problem
        self._iteration_cost = iteration_cost  # CPU seconds
        self._coordinates: Message = {}

    @property
    def cost(self) -> tuple[float, float]:
        return _WARM_UP_ITERATIONS * self._iteration_cost, _USUAL_ITERATIONS * self._iteration_cost

    def warm_up(self) -> PartWarmUp:
        (found,) = yield [self._task("start")]
        self._coordinates = found["coordinates"]
        (found,) = yield [self._task("settle", state=found["state"])]
        self._coordinates = found["coordinates"]
        states = yield [self._task("scatter", state=found["state"])] * CHAINS
        step = float(np.median([state["step"] for state in states]))
        return [state | {"step": step, "part": self._name} for state in states]

    def round_task(self, state: Message, keep: int) -> Message:
        iterations = np.clip(ROUND_SECONDS / self._iteration_cost, LEAST_ITERATIONS, PART_DRAWS)
        return self._task("round", state=state, keep=keep, iterations=int(iterations))

    def _task(self, step: str, **more: object) -> Message:
        shared = {"problem": self._problem, "coordinates": self._coordinates}
        return {"step": f"{self._family}.{step}", **shared, **more}
