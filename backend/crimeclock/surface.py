"""Posterior draws of the rate, as factors: no draws x cells x slots x 7 array exists."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from crimeclock.arrays import FloatArray, IntArray


class Surface(Protocol):
    """rate[s,t,w] = field(d)[s,t] * weekly[d,t,w], in incidents per km2 per hour, for draw d.

    The rate is of all incidents, held out or not. Recorded times follow rate * heaping[d,t].
    A surface is a dataclass of arrays; `dimensions` names their axes in a fit file.
    """

    kind: ClassVar[str]
    dimensions: ClassVar[dict[str, tuple[str, ...]]]

    @property
    def draws(self) -> int: ...

    @property
    def weekly(self) -> FloatArray:
        """[D, M, 7]."""

    @property
    def heaping(self) -> FloatArray:
        """[D, M]."""

    def field(self, draw: int) -> FloatArray:
        """[N, M]."""


def recorded_rate(surface: Surface, draw: int) -> FloatArray:
    """[N, M, 7] one draw of the rate at which incidents are recorded, heaping and all."""
    return (surface.field(draw) * surface.heaping[draw])[..., None] * surface.weekly[draw]


def in_cells(surface: Surface, cells: IntArray) -> Surface:
    """The same draws for some of the cells only."""
    arrays = {name: getattr(surface, name) for name in surface.dimensions}
    for name, axes in surface.dimensions.items():
        if "cell" in axes and len(cells) < arrays[name].shape[axes.index("cell")]:
            arrays[name] = arrays[name].take(cells, axes.index("cell"))
    return type(surface)(**arrays)


@dataclass(frozen=True, eq=False)
class GridSurface:
    """The paper's models. Without a Gaussian field, `rate` has a single slot for the whole day."""

    rate: FloatArray  # [D, N, M or 1]
    weekly: FloatArray  # [D, M, 7]

    kind: ClassVar[str] = "grid"
    dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "rate": ("sample", "cell", "field_slot"),
        "weekly": ("sample", "slot", "weekday"),
    }

    @property
    def draws(self) -> int:
        return len(self.rate)

    @property
    def heaping(self) -> FloatArray:
        return np.ones(self.weekly.shape[:2])

    def field(self, draw: int) -> FloatArray:
        shape = self.rate.shape[1], self.weekly.shape[1]
        return np.broadcast_to(self.rate[draw].astype(float), shape)
