"""The street model's data, as plain arrays that can travel in a task."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class StreetProblem:
    """Three margins of the cells x slots x weekdays counts are all that the likelihood needs."""

    by_cell: IntArray  # [N, M]
    by_weekday: IntArray  # [M, 7]
    by_kind: IntArray  # [N, R] by how much of a weekend the slot is: see `kinds_of_slot`
    exposure: FloatArray  # [M, 7] hours; 0 where a filter excludes the slot
    first_minute: int  # of the day, at which slot 0 begins
    row: IntArray  # [N]
    column: IntArray  # [N]
    area: FloatArray  # [N] km2
    side: float  # km
    covariates: dict[str, FloatArray]  # [N] each
    details: FloatArray  # [C, N] minor covariates, whose coefficients share a learnt scale
    hour_covariates: dict[str, FloatArray]  # [J, N] each: a value for each local harmonic
    weekend_covariates: dict[str, FloatArray]  # [2, N] each: for weekend nights, and days
    usual_rate: float  # incidents per km2 per hour: the centre of the level's prior
    untimed: IntArray | int = 0  # [N] incidents with no hour, which tell only of the level
    seen: FloatArray | float = 1.0  # [N] the share of a cell's incidents that is recorded there
    level_sd: float = 3.0
    beta_sd: float = 2.0

    @property
    def slots(self) -> int:
        return len(self.exposure)

    @property
    def slot_weights(self) -> FloatArray:
        """[M] each slot's hours over the average slot's."""
        hours = self.exposure.sum(axis=1)
        return hours / hours.mean()

    @property
    def centred_covariates(self) -> FloatArray:
        """[covariates, N], so that the level and the region's rhythm are a typical cell's."""
        return centred(np.reshape(list(self.covariates.values()), (-1, len(self.area))))

    @property
    def extent(self) -> float:
        """The side, in km, of a square with as many cells."""
        return float(self.side * np.sqrt(len(self.area)))


def centred(values: FloatArray) -> FloatArray:
    """[C, N] in double precision, less each row's mean."""
    return values - values.mean(axis=1, keepdims=True, dtype=float)
