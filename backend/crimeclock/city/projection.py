"""The one flat map on which a study measures distance and area."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Proj
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray

_proj = lru_cache(maxsize=32)(Proj)


@dataclass(frozen=True)
class Projection:
    """Degrees to km and back. `crs` itself is in metres, as GIS expects."""

    crs: str

    @classmethod
    def around(cls, lon: float, lat: float) -> "Projection":
        """Transverse Mercator on the place itself: north is up and scale is true, unlike UTM."""
        return cls(f"+proj=tmerc +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m +no_defs")

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """[..., 2] km east and north."""
        return np.stack(_proj(self.crs)(np.asarray(lon), np.asarray(lat)), axis=-1) / 1000

    def to_degrees(self, points: FloatArray) -> FloatArray:
        """[..., 2] longitudes and latitudes."""
        metres = np.asarray(points) * 1000
        return np.stack(_proj(self.crs)(metres[..., 0], metres[..., 1], inverse=True), axis=-1)

    def shape_to_km(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda degrees: self.to_km(*degrees.T))

    def shape_to_degrees(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, self.to_degrees)
