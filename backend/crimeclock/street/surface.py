"""The street model's draws of the rate, kept as factors of 20 bytes a cell."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.street.maths.day import LOCAL_CYCLES, TILT_UNIT, daily_waves
from crimeclock.surface import Factors


@dataclass(frozen=True, eq=False)
class StreetSurface:
    """A Surface whose recorded rate in cell s and slot t is proportional to

        daily[t] * heaping[t] * exp(sum_j harmonics[t,j] * tilt[j,s])

    and averages to level[s] over the day. The arrays say it all, so that a stored fit means the
    same whatever becomes of the model. Every cell has the same week, as in fit files of format 1.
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

    def scaled(self, by_cell: FloatArray, by_slot: FloatArray) -> "StreetSurface":
        level, ratio = self.level * by_cell, self.weekday_ratio * by_slot
        return replace(self, level=level.astype(np.float32), weekday_ratio=ratio.astype(np.float32))


@dataclass(frozen=True, eq=False)
class WeekendSurface(StreetSurface):
    """With three maps: the working week's, which is 1, and exp(weekend * TILT_UNIT) for weekend
    nights and days. The rate is further multiplied by

        sum_k blend[k,t,w] * map[k,s] / sum_k blend_average[k,t] * map[k,s]

    which moves incidents between weekdays and leaves each cell and slot its total.
    """

    weekend: IntArray  # [D, 2, N]
    blend: FloatArray  # [3, M, 7]; sums to 1 over the maps
    blend_average: FloatArray  # [D, 3, M] over the weekdays, by their incidents

    dimensions: ClassVar[dict[str, tuple[str, ...]]] = StreetSurface.dimensions | {
        "weekend": ("sample", "weekend_map", "cell"),
        "blend": ("map", "slot", "weekday"),
        "blend_average": ("sample", "map", "slot"),
    }

    @classmethod
    def of(cls, factors: dict[str, np.ndarray]) -> "WeekendSurface":
        """From draws of the three parts' factors."""
        draws, slots, _ = factors["weekday_ratio"].shape
        if slots > 1:
            harmonics = daily_waves(slots, LOCAL_CYCLES)[0]
        else:
            harmonics, flat = np.zeros((1, 1)), np.ones((draws, 1), np.float32)
            tilt = np.zeros_like(factors["weekend"][:, :1])
            factors = factors | {"daily": flat, "heaping": flat, "tilt": tilt}
        shared = {"harmonics": harmonics * TILT_UNIT, "blend": factors["blend"][0]}
        drawn = {name: factors[name] for name in cls.dimensions if name not in shared}
        return cls(**drawn, **shared)

    def factors(self, draw: int) -> Factors:
        """In single precision and with the cells innermost, for speed."""
        maps = np.ones((len(self.blend), self.level.shape[1]), np.float32)
        np.exp(self.weekend[draw] * np.float32(TILT_UNIT), out=maps[1:])
        field = self.harmonics.astype(np.float32) @ self.tilt[draw].astype(np.float32)
        np.exp(field, out=field)
        scale = self.level[draw] / ((self.daily[draw] * self.heaping[draw]) @ field) * len(field)
        field /= self.blend_average[draw].T @ maps
        return Factors(field.T, maps * scale, self.blend * self.weekly[draw])
