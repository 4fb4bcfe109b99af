"""What the street model's three parts have in common.

    rate[s,t,w] = level(s) * shape of the day(t | s) * weekday(w | s, t)

The last two factors average to one over the hours observed. So the likelihood is Poisson in the
cell totals, times a multinomial for the slot given the cell, times one for the weekday given the
cell and the slot. The parts share no parameter: their posteriors are exactly independent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.street.maths.variances import Scale, Variances


@dataclass(frozen=True, eq=False)
class Point:
    """A draw of one part, with what the likelihood makes of it; or an average of draws."""

    log_scales: FloatArray  # [T]
    effects: FloatArray  # [P]
    predictor: FloatArray  # with the noise
    score: FloatArray  # the log likelihood's gradient in the predictor


@dataclass(frozen=True)
class Curvature:
    """Minus the log likelihood's Hessian in the predictor, or a stand-in for it."""

    diagonal: FloatArray
    times: Callable[[FloatArray], FloatArray]


class Part(Protocol):
    """P independent normal effects, whose variances depend on T scales, behind a linear predictor.

    Each term of the predictor that a field adds to also has independent normal noise, whose
    standard deviation is the last scale. Every method keeps to the precision of the part's arrays.
    """

    @property
    def scales(self) -> tuple[Scale, ...]: ...

    @property
    def variances(self) -> Variances: ...

    def predictor(self, effects: FloatArray) -> FloatArray:
        """Without the noise."""

    def pull_back(self, values: FloatArray, power: int = 1) -> FloatArray:
        """The transpose of `predictor`, with each entry of its matrix raised to `power`."""

    def likelihood(self, predictor: FloatArray, value: bool = True) -> tuple[float, FloatArray]:
        """The log likelihood up to a constant (or with no `value`, anything), and the score."""

    def curvature(self, point: Point) -> Curvature: ...

    def reported(self, effects: FloatArray) -> dict[str, float]:
        """The effects that are parameters in their own right."""

    def factors(self, point: Point, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """This part's share of one draw of the surface."""


def parameters(part: Part, point: Point) -> dict[str, float]:
    scales = zip((scale.name for scale in part.scales), np.exp(point.log_scales), strict=True)
    return {name: float(x) for name, x in (*part.reported(point.effects).items(), *scales)}
