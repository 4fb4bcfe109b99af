"""A Gaussian stand-in for the Poisson likelihood. It chooses coordinates and nothing else."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.model.covariance import Theta


def features(theta: Theta) -> FloatArray:
    """The scale on which the pseudo-data is linear in theta."""
    return np.array([*np.log(theta[:3]), theta.gamma])


@dataclass(frozen=True)
class Moments:
    """Rough posterior means, from which a stand-in is made."""

    f: FloatArray  # [N, M]
    expected: FloatArray  # exp(f), [N, M]
    psi: FloatArray
    features: FloatArray  # of theta, [4]
    drift: FloatArray  # how the pseudo-data should move with each feature, [4, N, M]


@dataclass(frozen=True)
class StandIn:
    """y ~ N(f, 1 / W), with W the outer product of the cell and the slot weights.

    y matches the likelihood's mean slope and W the margins of its mean curvature. A wider
    posterior raises the mean of exp(f), so y drifts with theta to keep up.
    """

    counts: FloatArray
    moments: Moments
    even_slots: bool

    @cached_property
    def cell_weights(self) -> FloatArray:
        return self.moments.expected.mean(axis=1)

    @cached_property
    def slot_weights(self) -> FloatArray:
        by_slot = self.moments.expected.mean(axis=0)
        return np.ones_like(by_slot) if self.even_slots else by_slot / by_slot.mean()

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
        drift = self.moments.drift
        shift = (features(theta) - self.moments.features) @ drift.reshape(len(drift), -1)
        return self._central + shift.reshape(self.counts.shape)
