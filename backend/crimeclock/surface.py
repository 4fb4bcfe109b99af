"""Posterior draws of the rate, as factors: no draws x cells x slots x 7 array exists."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from crimeclock.arrays import BoolArray, FloatArray, IntArray

_BY_SLOT = ("sample", "slot", "weekday")  # the axes of a factor that every surface has
_BATCH = 16  # draws at a time, enough for a fast matrix product


class Factors(NamedTuple):
    """One draw: rate[s,t,w] = field[s,t] * sum_k mix[k,s] * weekly[k,t,w]."""

    field: FloatArray  # [N, M]
    mix: FloatArray  # [K, N]
    weekly: FloatArray  # [K, M, 7]


class Surface(Protocol):
    """Draws of the rate, in incidents per km2 per hour. Read them with the functions below.

    rate[s,t,w] = field(d)[s,t] * weekly[d,t,w] for draw d, unless the map differs by weekday. Such
    a surface also has `factors(draw) -> Factors`, and that product is right only over a whole week.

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


@runtime_checkable
class Scalable(Surface, Protocol):
    """The surface of a model with a calendar, whose typical week can become a dated one."""

    @property
    def level(self) -> FloatArray:
        """[D, N] each cell's mean rate."""

    def scaled(self, by_cell: FloatArray, by_slot: FloatArray) -> Surface:
        """With the rate multiplied by [D, N] and [M, 7] factors."""


def differs_by_weekday(surface: Surface) -> bool:
    """False where a weekday only rescales each slot's map."""
    return hasattr(surface, "factors")


def factors_of(surface: Surface, draw: int) -> Factors:
    if own := getattr(surface, "factors", None):
        return own(draw)
    field = surface.field(draw)
    return Factors(field, np.ones((1, len(field))), surface.weekly[draw][None])


def draw_rate(surface: Surface, draw: int) -> FloatArray:
    """[N, M, 7] one whole draw. Sums of it are far quicker by the functions that follow."""
    field, mix, weekly = factors_of(surface, draw)
    return field[..., None] * np.tensordot(mix.astype(float), weekly, (0, 0))


def recorded_rate(surface: Surface, draw: int) -> FloatArray:
    """[N, M, 7] one draw of the rate at which incidents are recorded, heaping and all."""
    return draw_rate(surface, draw) * surface.heaping[draw][:, None]


def window_rates(
    surface: Surface, weights: ArrayLike, recorded: bool = False
) -> Iterator[FloatArray]:
    """[F, N] for each draw in turn: the rate, summed with [F, M, 7] weights."""
    return (rate.astype(float) for rate in quick_window_rates(surface, weights, recorded))


def quick_window_rates(
    surface: Surface, weights: ArrayLike, recorded: bool = False
) -> Iterator[FloatArray]:
    """The same in the surface's own precision, which may be single."""
    weights = np.asarray(weights, float)
    for draw in range(surface.draws):
        field, mix, weekly = factors_of(surface, draw)
        by_slot = np.einsum("ftw,ktw->kft", weights, weekly)
        if recorded:
            by_slot *= surface.heaping[draw]
        sums = by_slot.reshape(-1, field.shape[1]).astype(field.dtype) @ field.T
        yield np.einsum("kfs,ks->fs", sums.reshape(len(mix), len(weights), -1), mix)


def area_rates(surface: Surface, weights: ArrayLike, recorded: bool = False) -> FloatArray:
    """[D, A, M, 7] the rate, summed over the cells with [A, N] weights."""
    weights = np.asarray(weights, float)
    used = np.flatnonzero(weights.any(axis=0))
    surface, weights = in_cells(surface, used), weights[:, used]
    found = np.empty((surface.draws, len(weights), *surface.weekly.shape[1:]))
    for draw in range(surface.draws):
        field, mix, weekly = factors_of(surface, draw)
        weights = weights.astype(field.dtype, copy=False)
        sums = (mix.astype(field.dtype, copy=False)[:, None] * weights) @ field
        found[draw] = np.einsum("kat,ktw->atw", sums, weekly)
    return found * surface.heaping[:, None, :, None] if recorded else found


def mean_rate(surface: Surface, recorded: bool = False, precision: type = np.float32) -> FloatArray:
    """[N, M, 7] the mean of the draws."""
    field, mix, _ = factors_of(surface, 0)
    (cells, slots), terms = field.shape, len(mix)
    total = np.zeros((slots, 7, cells))
    fields: FloatArray = np.zeros((slots, _BATCH, 1, cells), precision)
    mixes: FloatArray = np.zeros((_BATCH, terms, cells), precision)
    weeks: FloatArray = np.empty((slots, 7, _BATCH, terms), precision)
    for start in range(0, surface.draws, _BATCH):
        weeks[:] = 0  # the last batch may be short
        for place, draw in enumerate(range(start, min(start + _BATCH, surface.draws))):
            field, mixes[place], weekly = factors_of(surface, draw)
            fields[:, place, 0] = field.T
            heaping = surface.heaping[draw][:, None] if recorded else 1
            weeks[:, :, place] = (weekly * heaping).transpose(1, 2, 0)
        for slot in range(slots):  # one at a time stays in the cache
            total[slot] += weeks[slot].reshape(7, -1) @ (fields[slot] * mixes).reshape(-1, cells)
    return np.ascontiguousarray(total.transpose(2, 0, 1)) / surface.draws


def in_cells(surface: Surface, cells: IntArray) -> Surface:
    """The same draws for some of the cells only."""
    return _taken(surface, "cell", cells)


def in_draws(surface: Surface, draws: IntArray) -> Surface:
    return _taken(surface, "sample", draws)


def in_slots(surface: Surface, when: BoolArray) -> Surface:
    """The same draws, with a rate of 0 outside the [M, 7] slots."""
    if when.all():
        return surface
    arrays = {name: getattr(surface, name) for name in surface.dimensions}
    weekly = [name for name, axes in surface.dimensions.items() if axes == _BY_SLOT]
    return type(surface)(**arrays | {name: arrays[name] * when for name in weekly})


def _taken(surface: Surface, axis: str, chosen: IntArray) -> Surface:
    arrays = {name: getattr(surface, name) for name in surface.dimensions}
    for name, axes in surface.dimensions.items():
        if axis in axes:
            place = axes.index(axis)
            if not np.array_equal(chosen, np.arange(arrays[name].shape[place])):
                arrays[name] = arrays[name].take(chosen, place)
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
