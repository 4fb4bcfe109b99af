"""From the region's paths and a map, to the counts that an area may see."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.forecasting.counts import Counts
from crimeclock.street.calendar.drift.local_noise import LocalNoise, effective_size
from crimeclock.street.calendar.totals.draws import TotalsDraws, gamma_noise


@dataclass(frozen=True, eq=False)
class NoisyWindow:
    """A Window whose areas have the region's noise, and their own."""

    expected: float  # in the region
    means: FloatArray  # [PATHS] of the region's count, with all its noise but Poisson's
    shares: FloatArray  # [N]
    noise: LocalNoise
    lead_days: int
    days: int
    part: float = 1.0  # of those days' incidents that fall in the hours chosen

    @classmethod
    def of(
        cls,
        draws: TotalsDraws,
        rates: FloatArray,
        shares: FloatArray,
        noise: LocalNoise,
        lead_days: int,
        rng: np.random.Generator,
        part: float = 1.0,
    ) -> "NoisyWindow":
        """`rates` is [PATHS, days]."""
        expected, means = float(rates.sum(axis=1).mean()), draws.summed(rates, rng)
        return cls(expected, means, shares, noise, lead_days, rates.shape[1], part)

    def counts(
        self, cover: FloatArray | float, rng: np.random.Generator, doubt: FloatArray | float = 1.0
    ) -> Counts:
        held = self.shares * cover
        share = min(float(held.sum()), 1.0)
        variance = float(self.area_variance(share, effective_size(held)))
        means = self.means * share * doubt * gamma_noise(variance, rng)
        return Counts(self.expected * share, rng.poisson(np.minimum(means, 1e12)))

    def area_variance(self, share: FloatArray | float, size: FloatArray | float) -> FloatArray:
        # The region's own noise already holds the part of this that the area shares with it.
        local = self.noise.variance(size, self.lead_days, self.days) * (1 - share)
        clumps = (self.noise.clump - 1) * (1 - share * self.part)
        return local + clumps / np.maximum(self.expected * share, 1e-9)
