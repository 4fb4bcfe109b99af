"""Points that are not where an incident happened: placeholders and far strays."""

from typing import Any

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray

_KM_PER_DEGREE = 111.2
_NEVER_STRAY_KM = 50
_PLACES_MEASURED = 50_000


def is_placeholder(x: FloatArray, y: FloatArray) -> BoolArray:
    """(0, 0), (-1, -1), (999, 999), a pole, or any pair of whole degrees."""
    across, up = np.abs(x), np.abs(y)
    whole = (x == np.floor(x)) & (y == np.floor(y))
    small = np.maximum(across, up)
    return (whole & ((across == up) | (small <= 180))) | (small < 1e-3) | (up == 90)


def in_degrees(x: FloatArray, y: FloatArray) -> bool:
    return bool(np.mean(np.maximum(np.abs(x), np.abs(y)) <= 180) >= 0.5)


def spot_numbers(lon: FloatArray, lat: FloatArray) -> IntArray:
    """The same number for points within about a metre, counted from 0 in order of appearance."""
    east, north = (np.round(axis * 1e5).astype(np.int64) for axis in (lon, lat))
    return pd.factorize(east * 10**8 + north)[0]


def km_from(centre: tuple[Any, Any], lon: FloatArray, lat: FloatArray) -> FloatArray:
    east = (lon - centre[0] + 180) % 360 - 180
    return _KM_PER_DEGREE * np.hypot(east * np.cos(np.radians(centre[1])), lat - centre[1])


def extent(lon: FloatArray, lat: FloatArray) -> tuple[tuple[float, float], float, float]:
    """The centre, the km that hold most places, and the km beyond which a point is a stray.

    Each place counts once, so a default address with half of the rows moves nothing.
    """
    if len(lon) > _PLACES_MEASURED:
        rows = np.random.default_rng(0).integers(len(lon), size=_PLACES_MEASURED)
        lon, lat = lon[rows], lat[rows]
    spots = spot_numbers(lon, lat)
    one_each = np.zeros(spots.max() + 1, np.int64)
    one_each[spots] = np.arange(len(spots))
    lon, lat = lon[one_each], lat[one_each]
    centre = (
        float(np.quantile(lon, 0.5, method="lower")),
        float(np.quantile(lat, 0.5, method="lower")),
    )
    most, nearly_all = np.quantile(km_from(centre, lon, lat), [0.75, 0.95], method="lower")
    return centre, float(most), max(_NEVER_STRAY_KM, min(5 * nearly_all, 40 * most))
