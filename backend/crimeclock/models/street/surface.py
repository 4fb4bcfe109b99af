"""The street model's draws of the rate, kept as factors of 16 bytes a cell."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.models.street.maths.day import LOCAL_CYCLES, TILT_UNIT, daily_waves


@dataclass(frozen=True, eq=False)
class StreetSurface:
    """A Surface whose recorded rate in cell s and slot t is proportional to

        daily[t] * heaping[t] * exp(sum_j harmonics[t,j] * tilt[j,s])

    and averages to level[s] over the day. The arrays say it all, so that a stored fit means the
    same whatever becomes of the model.
    """

    level: FloatArray  # [D, N] incidents per km2 per hour
    tilt: IntArray  # [D, J, N]
    harmonics: FloatArray  # [M, J], scaled by the tilt's unit
    daily: FloatArray  # [D, M]
    heaping: FloatArray  # [D, M]
    weekday_ratio: FloatArray  # [D, M, 7]; averages to 1 over the hours observed in each slot

    kind: ClassVar[str] = "street"
    dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "level": ("sample", "cell"),
        "tilt": ("sample", "harmonic", "cell"),
        "harmonics": ("slot", "harmonic"),
        "daily": ("sample", "slot"),
        "heaping": ("sample", "slot"),
        "weekday_ratio": ("sample", "slot", "weekday"),
    }

    @classmethod
    def of(cls, factors: dict[str, np.ndarray]) -> "StreetSurface":
        """From draws of the three parts' factors."""
        harmonics = daily_waves(factors["daily"].shape[1], LOCAL_CYCLES)[0]
        return cls(**factors, harmonics=harmonics * TILT_UNIT)

    @property
    def draws(self) -> int:
        return len(self.level)

    @cached_property
    def weekly(self) -> FloatArray:
        return self.daily[:, :, None].astype(float) * self.weekday_ratio

    def field(self, draw: int) -> FloatArray:
        field = self.tilt[draw].T.astype(float) @ self.harmonics.T
        np.exp(field, out=field)
        recorded = self.daily[draw].astype(float) * self.heaping[draw]
        field *= (self.level[draw] / (field @ recorded) * len(recorded))[:, None]
        return field
