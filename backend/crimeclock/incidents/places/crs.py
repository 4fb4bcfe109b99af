"""Projected coordinates as degrees."""

from functools import lru_cache
from typing import Any

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.reporting.questions import Question

REMEDY = "Give its EPSG code with --crs, such as --crs EPSG:32610; the publisher's notes name it."

_AREA_MARGIN = 3.0  # degrees; a national grid is often used a little past its official edge


@lru_cache(maxsize=16)
def _system(crs: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_user_input(crs.strip())
    except CRSError:
        raise Question(f"The coordinate system {crs[:60]!r} is unknown.", "crs", REMEDY) from None
    if not (system.is_projected or system.is_geographic):
        raise Question(f"{crs[:60]!r} ({system.name}) is not a system for maps.", "crs", REMEDY)
    return system


def crs_name(crs: str) -> str:
    return _system(crs).name


def is_geographic(crs: str) -> bool:
    return _system(crs).is_geographic


def to_degrees(crs: str, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude in WGS 84; infinite where the system has no such place."""
    from pyproj.exceptions import ProjError

    try:
        return _transformer(crs).transform(x, y)
    except ProjError:
        raise Question(f"{crs[:60]!r} cannot be turned into degrees.", "crs", REMEDY) from None


@lru_cache(maxsize=16)
def _transformer(crs: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(_system(crs), 4326, always_xy=True)


def in_area_of_use(crs: str, lon: FloatArray, lat: FloatArray) -> BoolArray:
    area = _system(crs).area_of_use
    if area is None:
        return np.isfinite(lon) & np.isfinite(lat)
    width = (area.east - area.west) % 360 or 360
    with np.errstate(invalid="ignore"):
        along = (lon - area.west + _AREA_MARGIN) % 360 <= width + 2 * _AREA_MARGIN
    return along & (lat >= area.south - _AREA_MARGIN) & (lat <= area.north + _AREA_MARGIN)
