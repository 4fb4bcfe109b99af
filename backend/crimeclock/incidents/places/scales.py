"""Whole columns of coordinates that a spreadsheet has stripped of their decimal mark."""

from collections.abc import Iterable
from itertools import product

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.incidents.places import crs as systems
from crimeclock.incidents.places.world import is_habitable

BEYOND_ANY_GRID = 2e7  # few systems reach this, in metres or in feet

_KM_PER_DEGREE = 111.2
_MOST_ELONGATED = 4
_ACROSS_KM = (0.2, 300)  # that the middle of a file's places may span

Scales = tuple[float, float]


def scales_to_degrees(x: FloatArray, y: FloatArray) -> list[Scales]:
    """The powers of ten by which to divide, so that a city's shape lies where people live."""

    def divisors(axis: FloatArray) -> Iterable[float]:
        size = float(np.median(np.abs(axis)))
        if size <= 180:
            return [1]
        digits = int(np.log10(size))
        return 10.0 ** np.arange(max(digits - 2, 1), digits + 2)

    return [
        (across, up)
        for across, up in product(divisors(x), divisors(y))
        if _is_a_city(x / across, y / up)
    ]


def scales_within(crs: str, x: FloatArray, y: FloatArray) -> list[Scales]:
    """The same, so that it lies in the area of a projected system."""
    pairs = np.array(list(product(10.0 ** np.arange(10), repeat=2)))
    ends = [np.quantile(axis, [0.1, 0.5, 0.9]) / pairs[:, [at]] for at, axis in enumerate((x, y))]
    lon, lat = systems.to_degrees(crs, *ends)
    inside = np.flatnonzero(systems.in_area_of_use(crs, lon, lat).all(axis=1))
    found = [(pairs[at, 0], pairs[at, 1]) for at in inside if _is_a_city(lon[at], lat[at])]
    return [pair for pair in found if pair[0] == pair[1]] or found


def from_packed_angles(axis: FloatArray) -> FloatArray | None:
    """Degrees from 414833 for 41°48'33", if the minutes and seconds never reach 60."""
    degrees, rest = np.divmod(np.abs(axis), 10_000)
    minutes, seconds = np.divmod(rest, 100)
    read = np.isfinite(axis)
    packed = (degrees <= 180) & (minutes < 60) & (seconds < 60)
    if len(np.unique(axis[read][:1000] // 1)) < 30 or packed[read].mean() < 0.99:
        return None
    return np.sign(axis) * (degrees + minutes / 60 + seconds / 3600)


def _is_a_city(lon: FloatArray, lat: FloatArray) -> bool:
    x, y = float(np.median(lon)), float(np.median(lat))
    if abs(x) > 180 or abs(y) > 90:
        return False
    wide, tall = (_KM_PER_DEGREE * np.ptp(np.quantile(axis, [0.1, 0.9])) for axis in (lon, lat))
    short, long = sorted((wide * np.cos(np.radians(y)), tall))
    shaped = _ACROSS_KM[0] < long < min(_ACROSS_KM[1], _MOST_ELONGATED * short)
    return bool(shaped) and is_habitable(x, y)
