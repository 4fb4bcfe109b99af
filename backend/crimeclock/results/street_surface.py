"""The street model's draws of the rate, kept as factors of about one number a cell."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.model.street.basis import Cosines, harmonics
from crimeclock.model.street.rhythm import LOCAL_ORDERS, LOCAL_WAVES


@dataclass(frozen=True, eq=False)
class StreetSurface:
    """A Surface. A cell's recorded rate, averaged over the hours observed, is its `level`."""

    level: FloatArray  # [D, N] incidents per km2 per hour
    interaction: FloatArray  # [D, J, K] cosine coefficients of each daily harmonic's field
    daily: FloatArray  # [D, M]
    heaping: FloatArray  # [D, M]
    weekday_ratio: FloatArray  # [D, M, 7]
    row: IntArray  # [N]
    column: IntArray  # [N]

    kind: ClassVar[str] = "street"
    dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "level": ("sample", "cell"),
        "interaction": ("sample", "harmonic", "wave"),
        "daily": ("sample", "slot"),
        "heaping": ("sample", "slot"),
        "weekday_ratio": ("sample", "slot", "weekday"),
        "row": ("cell",),
        "column": ("cell",),
    }

    @property
    def draws(self) -> int:
        return len(self.level)

    @cached_property
    def weekly(self) -> FloatArray:
        return self.daily[:, :, None].astype(float) * self.weekday_ratio

    @cached_property
    def _bases(self) -> tuple[Cosines, FloatArray]:
        in_time = harmonics(self.daily.shape[1], LOCAL_ORDERS)[0]
        return Cosines.over(self.row, self.column, LOCAL_WAVES), in_time

    def field(self, draw: int) -> FloatArray:
        in_place, in_time = self._bases
        tilt = in_place.field(self.interaction[draw]).T @ in_time.T
        np.exp(tilt, out=tilt)
        recorded = self.daily[draw].astype(float) * self.heaping[draw]
        tilt *= (self.level[draw] / (tilt @ recorded) * len(recorded))[:, None]
        return tilt
