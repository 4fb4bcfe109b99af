"""What the chains of one part of a model have drawn so far."""

import math

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import evenly
from crimeclock.sampling.diagnostics import Estimate, converged
from crimeclock.sampling.engine import CHAINS
from crimeclock.sampling.messages import Message


class Draws:
    """With a `length`, each chain must make that many draws, and is thinned evenly to as many.

    Parts that stop at different times then give one rectangular posterior, and the convergence
    rule sees exactly the draws that are reported.
    """

    def __init__(self, states: list[Message], surface_draws: int, length: int | None) -> None:
        self.states = states
        self.rounds = 0
        self.estimates: list[Estimate] = []
        self._surface_draws, self._length = surface_draws, length
        self._parameters: dict[str, FloatArray] = {}
        self._kept: list[dict[str, FloatArray]] = []  # one for each chain of each round

    @property
    def made(self) -> int:
        """Draws in each chain."""
        return next((x.shape[1] for x in self._parameters.values()), 0)

    @property
    def converged(self) -> bool:
        return self.made >= (self._length or 0) and converged(self.estimates)

    def quota(self, rounds: int) -> int:
        """Draws of the surface that each chain keeps of each round."""
        return math.ceil(self._surface_draws / (CHAINS * rounds))

    def add(self, results: list[Message]) -> None:
        self.rounds += 1
        self.states = [result["state"] for result in results]
        for name in results[0]["parameters"]:
            new = np.stack([result["parameters"][name] for result in results])
            self._parameters[name] = np.hstack([self._parameters.get(name, new[:, :0]), new])
        quota = self.quota(self.rounds)
        self._kept = [
            {name: x[evenly(len(x), quota)] for name, x in kept.items()}
            for kept in [*self._kept, *(result["kept"] for result in results)]
        ]
        self.estimates = [Estimate.of(x) for x in self.parameters(self.made).values()]

    def parameters(self, most: int) -> dict[str, FloatArray]:
        """[chains, up to `most`] by name."""
        chosen = evenly(self.made, min(most, self._length or most))
        return {name: x.take(chosen, axis=1) for name, x in self._parameters.items()}

    def kept(self) -> dict[str, FloatArray]:
        return {name: np.concatenate([k[name] for k in self._kept]) for name in self._kept[0]}
