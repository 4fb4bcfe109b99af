"""What the street model's three parts have in common.

    rate[s,t,w] = level(s) * shape of the day(t | s) * weekday(w | t)

The last two factors average to one over the hours observed. So the likelihood is Poisson in the
cell totals, times a multinomial for the slot given the cell, times one for the weekday given the
slot. The parts share no parameter: their posteriors are exactly independent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from crimeclock.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Scale:
    """A positive hyperparameter with a log-normal prior."""

    name: str
    median: float
    spread: float = 1.0  # the standard deviation of its log


@dataclass(frozen=True)
class Information:
    """The likelihood's curvature in the effects. It need only be roughly right."""

    diagonal: FloatArray  # [P]
    block: Callable[[IntArray], FloatArray]  # among a few effects, in ascending order


class Part(Protocol):
    """P independent normal effects, whose variances depend on T scales, behind a linear predictor.

    A part with `noise_weights` adds independent noise to its predictor. The last scale is then
    the noise's standard deviation.
    """

    @property
    def scales(self) -> tuple[Scale, ...]: ...

    def variances(self, log_scales: FloatArray) -> tuple[FloatArray, FloatArray]:
        """[P] prior variances, and the [T, P] slopes of their logs."""

    def predictor(self, effects: FloatArray) -> FloatArray: ...

    def pull_back(self, score: FloatArray) -> FloatArray:
        """The transpose of `predictor`."""

    def likelihood(self, predictor: FloatArray) -> tuple[float, FloatArray]:
        """The log likelihood, and its gradient in the predictor: the score."""

    def noise_weights(self, score: FloatArray) -> FloatArray | None:
        """The likelihood's curvature in each noise term, where it has this score."""

    def information(
        self, predictor: FloatArray, score: FloatArray, log_scales: FloatArray
    ) -> Information:
        """With any noise integrated out."""

    def reported(self, effects: FloatArray) -> dict[str, float]:
        """The effects that are parameters in their own right."""

    def factors(self, effects: FloatArray, predictor: FloatArray) -> dict[str, FloatArray]:
        """This part's share of one draw of the surface."""
