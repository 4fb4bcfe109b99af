"""Areas. Each says which rows it holds, and has the outline that a map draws for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
import shapely
import shapely.affinity
from pyproj import Geod
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray
from crimeclock.city.region import polygonal
from crimeclock.errors import InputError

_EARTH = Geod(ellps="WGS84")
_HAIR = 1e-9, 0.618e-9  # degrees, in a direction that no border is drawn along
_SIDES = 360  # of a circle's outline, which then strays by 4 cm in a km


@runtime_checkable
class Area(Protocol):
    """`study.shares.area_shares` gives its part of each cell's expectation."""

    @property
    def name(self) -> str: ...

    @property
    def geometry(self) -> BaseGeometry:
        """In degrees."""

    def holds(self, table: pd.DataFrame) -> BoolArray:
        """Which rows of a city's table are in it."""


@dataclass(frozen=True)
class Shape:
    geometry: BaseGeometry
    name: str = ""

    def holds(self, table: pd.DataFrame) -> BoolArray:
        return rows_inside(self.geometry, table)


@dataclass(frozen=True)
class Circle:
    lon: float
    lat: float
    metres: float
    name: str = ""

    def __post_init__(self) -> None:
        if not (abs(self.lon) <= 180 and abs(self.lat) <= 90 and 0 < self.metres <= 1e6):
            raise InputError(
                "A circle needs a longitude, then a latitude, then a radius of up to 1,000,000 "
                f"metres, not {self.lon:g}, {self.lat:g} and {self.metres:g}."
            )

    @property
    def geometry(self) -> BaseGeometry:
        same, bearings = np.ones(_SIDES), np.linspace(360, 0, _SIDES, endpoint=False)
        lon, lat, _ = _EARTH.fwd(self.lon * same, self.lat * same, bearings, self.metres * same)
        return shapely.Polygon(np.c_[lon, lat])

    def holds(self, table: pd.DataFrame) -> BoolArray:
        near = rows_inside(shapely.affinity.scale(self.geometry.envelope, 1.01, 1.01), table)
        lon, lat = table["lon"].to_numpy()[near], table["lat"].to_numpy()[near]
        same = np.ones(len(lon))
        near[near] = _EARTH.inv(self.lon * same, self.lat * same, lon, lat)[2] <= self.metres
        return near


@dataclass(frozen=True)
class Several:
    """Areas taken as one. A row that two of them hold counts once."""

    parts: tuple[Area, ...]

    @property
    def name(self) -> str:
        return " + ".join(part.name for part in self.parts if part.name)

    @property
    def geometry(self) -> BaseGeometry:
        return shapely.union_all([part.geometry for part in self.parts])

    def holds(self, table: pd.DataFrame) -> BoolArray:
        return np.logical_or.reduce([part.holds(table) for part in self.parts])


@dataclass(frozen=True)
class Overlap:
    """The part of one area that lies within another. It keeps the first one's name."""

    area: Area
    within: Area

    @property
    def name(self) -> str:
        return self.area.name

    @property
    def geometry(self) -> BaseGeometry:
        return polygonal(self.area.geometry & self.within.geometry)

    def holds(self, table: pd.DataFrame) -> BoolArray:
        held = self.area.holds(table)
        held[held] = self.within.holds(table[held])
        return held


def together(areas: Sequence[Area]) -> Area:
    return areas[0] if len(areas) == 1 else Several(tuple(areas))


def rows_inside(geometry: BaseGeometry, table: pd.DataFrame) -> BoolArray:
    """The edge counts as inside, since borders run along the streets that incidents lie on."""
    own = shapely.from_wkb(geometry.wkb)  # a prepared shape is not thread-safe
    shapely.prepare(own)
    return shapely.intersects_xy(own, table["lon"].to_numpy(), table["lat"].to_numpy())


def inside_one(geometry: BaseGeometry, table: pd.DataFrame) -> BoolArray:
    """For one of several shapes that tile a city. A row on a border goes to one side of it."""
    own, lon, lat = shapely.from_wkb(geometry.wkb), table["lon"].to_numpy(), table["lat"].to_numpy()
    shapely.prepare(own)
    held = shapely.intersects_xy(own, lon, lat)
    edge = np.flatnonzero(held)[~shapely.contains_xy(own, lon[held], lat[held])]
    held[edge] = shapely.intersects_xy(own, lon[edge] + _HAIR[0], lat[edge] + _HAIR[1])
    return held
