"""A Gaussian stand-in for the Poisson likelihood. It chooses coordinates and nothing else."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray


@dataclass(frozen=True)
class StandIn:
    """y ~ N(f, 1 / W), with W the outer product of the cell and the slot weights."""

    cell_weights: FloatArray  # [N]
    slot_weights: FloatArray  # [M]
    pseudo_data: FloatArray  # y, [N, M]

    @cached_property
    def weights(self) -> FloatArray:
        return np.outer(self.cell_weights, self.slot_weights)

    def record(self) -> dict[str, FloatArray]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @classmethod
    def fit(
        cls, counts: FloatArray, mean_f: FloatArray, mean_expected: FloatArray, even_slots: bool
    ) -> "StandIn":
        """Match the likelihood's mean slope, and the margins of its mean curvature."""
        cell_weights = mean_expected.mean(axis=1)
        slot_weights = mean_expected.mean(axis=0) / mean_expected.mean()
        if even_slots:
            slot_weights = np.ones_like(slot_weights)
        weights = np.outer(cell_weights, slot_weights)
        return cls(cell_weights, slot_weights, mean_f + (counts - mean_expected) / weights)
