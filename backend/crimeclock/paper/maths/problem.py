"""All that the likelihood needs to know of the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.models.rates import kappa


@dataclass(frozen=True)
class Problem:
    """count[s,t,w] ~ Poisson(area[s] exposure[t,w] exp(beta . covariates[s] + Z[s,t]) kappa[t,w]).

    No term joins place and weekday, so two margins of the counts are sufficient.
    """

    counts: FloatArray  # [N, M], summed over weekdays
    weekday_counts: FloatArray  # [M, 7], summed over cells
    area: FloatArray  # [N]
    exposure: FloatArray  # [M, 7]
    evening: BoolArray  # [M]
    centres: FloatArray  # [N, 2], km
    covariates: FloatArray  # [N, K]

    @cached_property
    def observed(self) -> BoolArray:
        """[M] the slots that a filter does not exclude. The field goes on through the others."""
        return self.exposure.sum(axis=1) > 0

    @cached_property
    def nominal_exposure(self) -> FloatArray:
        """[M, 7] with some hours in those others too, so that their log means are finite."""
        return np.where(self.observed[:, None], self.exposure, self.exposure[self.observed].mean())

    def slot_totals(self, rates: FloatArray) -> FloatArray:
        """sum_w exposure * kappa, [..., M], from [..., 14] rates."""
        return (self.nominal_exposure * kappa(rates, self.evening)).sum(axis=-1)

    def crude_rates(self) -> FloatArray:
        """The 14 rates of a city with no spatial pattern: a place to start from."""
        day, evening = (
            np.log(self.weekday_counts[part].sum(axis=0) + 0.5)
            - np.log(self.exposure[part].sum(axis=0) + self.exposure.mean())
            for part in (~self.evening, self.evening)
        )
        return np.concatenate([day - np.log(self.area.sum()), evening - day])
