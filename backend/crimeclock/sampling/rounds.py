"""Warm-up, then rounds of four chains for each part, until it converges or reaches the cap."""

from dataclasses import dataclass

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import evenly
from crimeclock.sampling.diagnostics import MIN_ESS
from crimeclock.sampling.draws import Draws
from crimeclock.sampling.engine import CHAINS, PART_DRAWS, Carrier, Engine, Stage
from crimeclock.sampling.messages import Message, pack, unpack
from crimeclock.surface import Surface

_CHAIN_STREAM = 2  # keeps the chains apart from the thinning, which uses the same seed
_USUAL_ESS = 2 * MIN_ESS  # R-hat seldom reaches 1.01 for every parameter before this


@dataclass(frozen=True)
class Batch:
    """Tasks that may run at once, anywhere, in any order."""

    index: int
    tasks: list[bytes]


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float  # an estimate: convergence cannot be foreseen
    ess: float | None = None  # the smallest so far
    r_hat: float | None = None  # the largest


class Rounds:
    """Hands out batches and takes back their results. It depends on nothing but those results
    and the seed, so replaying them into a new one restores it."""

    def __init__(self, engine: Engine, seed: int, max_rounds: int) -> None:
        self.engine, self._seed, self._max_rounds = engine, seed, max_rounds
        self.posterior: dict[str, FloatArray] = {}
        self.converged = False
        self.rounds = 0
        self.batch: Batch | None = None
        self.progress = Progress("Starting", 0.0)
        self._parts: list[Draws] = []  # none during warm-up
        self._preview: Surface | None = None
        self._warm_up = engine.warm_up()
        self._begin_stage(next(self._warm_up))

    def advance(self, results: list[bytes]) -> None:
        """Take the current batch's results, in the order of its tasks."""
        if self.batch is None or len(results) != len(self.batch.tasks):
            raise ValueError("Expected one result for each task of the current batch")
        messages = [unpack(result) for result in results]
        if self._parts:
            self._end_round(messages)
            return
        try:
            self._begin_stage(self._warm_up.send(messages))
        except StopIteration as warmed:
            self._begin_sampling(warmed.value)

    def kept(self) -> dict[str, FloatArray]:
        """The draws that tasks kept, as many of every part. Empty before the first round ends."""
        if not self.rounds:
            return {}
        kept = {name: x for part in self._parts for name, x in part.kept().items()}
        wanted = min(self.engine.surface_draws, *map(len, kept.values()))
        return {name: x[evenly(len(x), wanted)] for name, x in kept.items()}

    def surface(self) -> Surface | None:
        return self.engine.surface(self.kept()) if self.rounds else self._preview

    @property
    def _running(self) -> list[Draws]:
        return [part for part in self._parts if not part.converged]

    @property
    def _warm_up_share(self) -> float:
        return self.engine.cost[0] / sum(self.engine.cost)

    @property
    def _next_index(self) -> int:
        return self.batch.index + 1 if self.batch else 0

    def _report(self, stage: str, fraction: float, *diagnostics: float) -> None:
        self.progress = Progress(stage, max(fraction, self.progress.fraction), *diagnostics)

    def _send(self, tasks: list[Message]) -> None:
        index = self._next_index
        seeds = ([self._seed, _CHAIN_STREAM, index, place] for place in range(len(tasks)))
        self.batch = Batch(
            index, [pack(t | {"seed": s}) for t, s in zip(tasks, seeds, strict=True)]
        )

    def _begin_stage(self, stage: Stage) -> None:
        self._preview = stage.preview or self._preview
        self._report(
            stage.name, self._warm_up_share * self._next_index / self.engine.warm_up_stages
        )
        self._send(stage.tasks)

    def _begin_sampling(self, states: list[Message]) -> None:
        several = len(states) > CHAINS or isinstance(self.engine, Carrier)
        length = PART_DRAWS if several else None
        self._parts = [
            Draws(states[start : start + CHAINS], self.engine.surface_draws, length)
            for start in range(0, len(states), CHAINS)
        ]
        self._report("Sampling", self._warm_up_share)
        self._begin_round()

    def _begin_round(self) -> None:
        self._send(
            [
                self.engine.round_task(state, part.quota(part.rounds + 1))
                for part in self._running
                for state in part.states
            ]
        )

    def _end_round(self, results: list[Message]) -> None:
        self.rounds += 1
        for place, part in enumerate(self._running):
            part.add(results[place * CHAINS : (place + 1) * CHAINS])
        shortest = min(part.made for part in self._parts)
        self.posterior = {
            name: x for part in self._parts for name, x in part.parameters(shortest).items()
        }
        estimates = [estimate for part in self._parts for estimate in part.estimates]
        ess, r_hat = min(e.ess for e in estimates), max(e.r_hat for e in estimates)
        self.converged = not self._running
        if self.converged or self.rounds >= self._max_rounds:
            self.batch = None
            self._report("Converged" if self.converged else "Stopped at the cap", 1.0, ess, r_hat)
            return
        needed = min(max(self.rounds * _USUAL_ESS / ess, self.rounds + 1), self._max_rounds)
        share = self._warm_up_share
        self._report("Sampling", share + (1 - share) * self.rounds / needed, ess, r_hat)
        self._begin_round()
