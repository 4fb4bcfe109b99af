"""Warm-up, then rounds of four chains until they converge or reach the cap."""

import math
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import evenly
from crimeclock.sampling.diagnostics import MIN_ESS, Estimate, converged
from crimeclock.sampling.engine import CHAINS, Engine, Stage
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
        self._kept: list[dict[str, FloatArray]] = []  # one for each chain of each round
        self._preview: Surface | None = None
        self._warming = True
        self._warm_up = engine.warm_up()
        self._begin_stage(next(self._warm_up))

    def advance(self, results: list[bytes]) -> None:
        """Take the current batch's results, in the order of its tasks."""
        if self.batch is None or len(results) != len(self.batch.tasks):
            raise ValueError("Expected one result for each task of the current batch")
        messages = [unpack(result) for result in results]
        if not self._warming:
            self._end_round(messages)
            return
        try:
            self._begin_stage(self._warm_up.send(messages))
        except StopIteration as warmed:
            self._warming = False
            self._report("Sampling", self._warm_up_share)
            self._begin_round(warmed.value)

    def surface(self) -> Surface | None:
        if not self._kept:
            return self._preview
        kept = {name: np.concatenate([k[name] for k in self._kept]) for name in self._kept[0]}
        wanted = self.engine.surface_draws
        return self.engine.surface({name: x[evenly(len(x), wanted)] for name, x in kept.items()})

    @property
    def _warm_up_share(self) -> float:
        return self.engine.cost[0] / sum(self.engine.cost)

    @property
    def _next_index(self) -> int:
        return self.batch.index + 1 if self.batch else 0

    def _quota(self, rounds: int) -> int:
        return math.ceil(self.engine.surface_draws / (CHAINS * rounds))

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

    def _begin_round(self, states: list[Message]) -> None:
        self._send(
            [self.engine.round_task(state, self._quota(self.rounds + 1)) for state in states]
        )

    def _end_round(self, results: list[Message]) -> None:
        self.rounds += 1
        for name in results[0]["parameters"]:
            new = np.stack([result["parameters"][name] for result in results])
            self.posterior[name] = np.hstack([self.posterior.get(name, new[:, :0]), new])
        quota = self._quota(self.rounds)
        self._kept = [
            {name: x[evenly(len(x), quota)] for name, x in kept.items()}
            for kept in [*self._kept, *(result["kept"] for result in results)]
        ]
        estimates = [Estimate.of(draws) for draws in self.posterior.values()]
        ess, r_hat = min(e.ess for e in estimates), max(e.r_hat for e in estimates)
        self.converged = converged(estimates)
        if self.converged or self.rounds >= self._max_rounds:
            self.batch = None
            self._report("Converged" if self.converged else "Stopped at the cap", 1.0, ess, r_hat)
            return
        needed = min(max(self.rounds * _USUAL_ESS / ess, self.rounds + 1), self._max_rounds)
        share = self._warm_up_share
        self._report("Sampling", share + (1 - share) * self.rounds / needed, ess, r_hat)
        self._begin_round([result["state"] for result in results])
