"""The counts that an area may see on some days."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from crimeclock.arrays import FloatArray, IntArray

PATHS = 4000
TAILS = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class Counts:
    expected: float
    draws: IntArray  # [PATHS]

    @property
    def range(self) -> tuple[int, int]:
        low, high = np.quantile(self.draws, TAILS, method="inverted_cdf")
        return int(low), int(high)


class Window(Protocol):
    """Some days to come, or some of their hours."""

    @property
    def expected(self) -> float:
        """In the region."""

    @property
    def shares(self) -> FloatArray:
        """[N]."""

    @property
    def means(self) -> FloatArray:
        """[PATHS] of the region's count, with all its noise but Poisson's."""

    def area_variance(self, share: FloatArray | float, size: FloatArray | float) -> FloatArray:
        """Of the further factor on the mean of an area that has this share of the incidents, as
        unevenly as `size` equal cells would."""

    def counts(
        self, cover: FloatArray | float, rng: np.random.Generator, doubt: FloatArray | float = 1.0
    ) -> Counts:
        """In [N] shares of the cells. `doubt` is any further [PATHS] factor on their mean."""
