"""Finds a step size during warm-up."""

import math

import numpy as np


class StepTuner:
    """Robbins-Monro on the log of a step size, towards a `target` chance of acceptance.

    The gain after n moves is 1 / sqrt(age + pace * n + 2): a good first guess deserves some age.
    """

    def __init__(
        self, step: float, target: float, age: int = 0, pace: float = 1, longest: float = math.inf
    ) -> None:
        self.step, self._target, self._longest = step, target, longest
        self._age, self._pace = age, pace
        self._steps: list[float] = []

    def update(self, chance: float) -> None:
        age = self._age + int(self._pace * len(self._steps))
        factor = math.exp((chance - self._target) / math.sqrt(age + 2))
        self.step = min(self.step * factor, self._longest)
        self._steps.append(self.step)

    @property
    def settled(self) -> float:
        """The geometric mean of the later half of the steps."""
        return float(np.exp(np.log(self._steps[len(self._steps) // 2 :]).mean()))
