"""The tasks that sample one Part by Hamiltonian Monte Carlo."""

import numpy as np

from crimeclock.sampling.engine import CHAINS
from crimeclock.sampling.messages import Message
from crimeclock.sampling.parts import PartWarmUp, round_length
from crimeclock.street.sampler.scales import ScaleMap

ROUND_SECONDS = 10  # of CPU, at most, for one chain's round
LEAST_ITERATIONS = 50  # in a round
_FIRST = 250  # iterations before the first verdict
_USUAL_ITERATIONS = 1500  # of all the chains together, by the time that they converge
_WARM_UP_ITERATIONS = 400  # what the whole warm-up costs as much as
# A part that needs this many has wide scales, and sticks in their tails unless its steps shorten.
_CAUTIOUS_FROM = 800
_TRUST = 15  # draws that the scales' covariance in use is worth, beside the chains' own


class HmcEngine:
    """Settles the part's coordinates once, then runs the chains in them.

    The STEPS of `family` are `hmc_steps(make)`, where `make(problem)` is the Part.
    """

    def __init__(self, name: str, family: str, problem: Message, iteration_cost: float) -> None:
        self._name, self._family, self._problem = name, family, problem
        self._iteration_cost = iteration_cost  # CPU seconds
        self._coordinates: Message = {}
        self._learnt: Message = {}

    @property
    def cost(self) -> tuple[float, float]:
        return _WARM_UP_ITERATIONS * self._iteration_cost, _USUAL_ITERATIONS * self._iteration_cost

    def warm_up(self) -> PartWarmUp:
        for step in ("start", "settle"):
            (found,) = yield [self._task(step, learnt=self._learnt)]
            self._coordinates = found["coordinates"]
        chains = yield [self._task("scatter", state=found["state"])] * CHAINS

        # The chains together show how far the scales range, better than any formula.
        seen = np.vstack([one["log_scales"] for one in chains])
        expected = ScaleMap(**self._coordinates["scales"]).covariance
        spread = (len(seen) * np.cov(seen.T) + _TRUST * expected) / (len(seen) + _TRUST)
        self._coordinates = {}
        (found,) = yield [self._task("gather", chains=chains, spread=spread)]
        self._coordinates = found["coordinates"]
        size = float(np.median([one["step"] for one in chains]))
        self._learnt = {
            "scales": found["scales"],
            "centre": seen.mean(axis=0, dtype=float),
            "spread": spread,
            "step": size,
        }
        return [
            {"part": self._name, "position": position, "step": size, "made": 0}
            for position in found["positions"]
        ]

    def learnt(self) -> Message:
        return self._learnt

    def start_from(self, learnt: Message) -> None:
        self._learnt = learnt

    def round_task(self, state: Message, keep: int) -> Message:
        made = state["made"]
        wanted = round_length(made, _FIRST)
        iterations = int(np.clip(ROUND_SECONDS / self._iteration_cost, LEAST_ITERATIONS, wanted))
        state = state | {"made": made + iterations}
        if made < _CAUTIOUS_FROM <= made + iterations:
            state["step"] *= 0.7
        return self._task("round", state=state, keep=keep, iterations=iterations)

    def _task(self, step: str, **more: object) -> Message:
        shared = {"problem": self._problem, "coordinates": self._coordinates}
        return {"step": f"{self._family}.{step}", **shared, **more}
