"""A Gaussian stand-in for the Poisson likelihood. It chooses coordinates and nothing else."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Theta

_FLOOR = 1e-4  # the weight of a slot that is not observed


@dataclass(frozen=True)
class Moments:
    """Rough posterior means, from which a stand-in is made."""

    f: FloatArray  # [N, M]
    expected: FloatArray  # exp(f), [N, M]; 0 in a slot that is not observed
    psi: FloatArray
    position: FloatArray  # theta on its unbounded scale


@dataclass(frozen=True)
class Drift:
    """A change in the pseudo-data that is linear in the `gaps` from one theta."""

    origin: Theta
    slopes: FloatArray  # [4, N, M]

    def __call__(self, theta: Theta) -> FloatArray:
        flat = gaps(theta, self.origin) @ self.slopes.reshape(len(self.slopes), -1)
        return flat.reshape(self.slopes.shape[1:])


def gaps(theta: Theta, origin: Theta) -> FloatArray:
    """Log ratios near the origin, which level off where a parameter ceases to matter."""
    variance, *decays = np.log(np.divide(theta[:3], origin[:3]))
    levelled = 2 * np.tanh(np.divide(decays, 2))
    shrinking = variance if variance > 0 else np.expm1(variance)
    return np.array([shrinking, *levelled, theta.gamma - origin.gamma])


@dataclass(frozen=True)
class StandIn:
    """y ~ N(f, 1 / W), with W the outer product of the cell and the slot weights.

    y matches the likelihood's mean slope and W the margins of its mean curvature.
    """

    counts: FloatArray
    moments: Moments
    even_slots: bool
    drift: Drift | None = None

    @cached_property
    def cell_weights(self) -> FloatArray:
        return self.moments.expected.mean(axis=1)

    @cached_property
    def slot_weights(self) -> FloatArray:
        by_slot = self.moments.expected.mean(axis=0)
        return (
            np.ones_like(by_slot)
            if self.even_slots
            else by_slot / by_slot.mean() + _FLOOR * (by_slot == 0)
        )

    @cached_property
    def weights(self) -> FloatArray:
        return np.outer(self.cell_weights, self.slot_weights)

    @cached_property
    def missed_curvature(self) -> FloatArray:
        return self.moments.expected - self.weights

    @cached_property
    def _central(self) -> FloatArray:
        return self.moments.f + (self.counts - self.moments.expected) / self.weights

    def pseudo_data(self, theta: Theta) -> FloatArray:
        return self._central + self.drift(theta) if self.drift else self._central
