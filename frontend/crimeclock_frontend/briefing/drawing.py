"""Maps and roses as the parts of SVG pictures, which stay sharp on paper and need no script."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import shapely
from plotly.colors import sample_colorscale
from shapely.geometry.base import BaseGeometry

from crimeclock.answers.planning import Place
from crimeclock.arrays import FloatArray
from crimeclock.city.districts import District
from crimeclock.city.region import polygonal
from crimeclock.spec import Landmark
from crimeclock.study.grid import Grid
from crimeclock.study.streets import Streets
from crimeclock_frontend.figures.lettering import Label, Lettering, streets_within
from crimeclock_frontend.figures.maps import svg_lines, svg_path
from crimeclock_frontend.figures.scales import log_ticks, rate_range, round_below, scale_bar
from crimeclock_frontend.figures.tally import Tally
from crimeclock_frontend.figures.text import tick_label
from crimeclock_frontend.shell.theme import RAMPS

SIZE = 300  # of a map's longer side, in the picture's units
SHADES = 32
_PIN_WIDTH, _PIN_SPACING = 10.5, 12
_MOST_STREETS = 20  # named
_LEAST_CELLS = 16  # across a close-up


@dataclass(frozen=True, eq=False)
class Atlas:
    """Maps of one grid on one colour scale, which spans `rates`."""

    grid: Grid
    landmarks: Sequence[Landmark]
    districts: Sequence[District]
    rates: Sequence[FloatArray]
    window: FloatArray | None = None  # [2, 2] the corners in km; by default the region's
    streets: Streets | None = None
    most_numbered: ClassVar[int] = 20

    def around(self, places: Sequence[Place]) -> "Atlas":
        """A close-up, where the places lie in a small part of the region."""
        centres = self.grid.centres[[place.cell for place in places]]
        low, high = centres.min(axis=0), centres.max(axis=0)
        half = max(
            0.6 * float((high - low).max()) + self.grid.side, _LEAST_CELLS / 2 * self.grid.side
        )
        if 2 * half * self._zoom > 0.7 * SIZE:
            return self
        return replace(self, window=(low + high) / 2 + [[-half], [half]])

    @cached_property
    def colours(self) -> list[str]:
        return sample_colorscale(RAMPS["light"]["rate"], SHADES)

    @cached_property
    def size(self) -> list[float]:
        return (np.ptp(self.corners, axis=0) * self._zoom).round(1).tolist()

    @cached_property
    def outline(self) -> str:
        return self.path(self.grid.region)

    @cached_property
    def borders(self) -> str:
        to_km = self.grid.projection.shape_to_km
        shapes = [shapely.transform(to_km(each.geometry), self.place) for each in self.districts]
        # Each shared border once, or its dashes would fill each other's gaps.
        edges = shapely.union_all([polygonal(shape).boundary for shape in shapes], grid_size=0.1)
        return svg_lines(shapely.line_merge(edges).simplify(0.15))

    @cached_property
    def ways(self) -> str:
        return "".join(svg_lines(line.simplify(0.3)) for _, line in self._street_lines)

    def street_names(self, places: Sequence[Place]) -> list[Label]:
        """Clear of the places' numbers and the districts' names."""
        letters = Lettering(shapely.box(0, 0, *self.size), 6)
        pins = shapely.multipoints([spot for _, *both in self.pins(places) for spot in both])
        letters.reserve(pins.buffer(_PIN_SPACING / 2))
        for name, spot in self.district_names(places):
            letters.at(name, [spot], 1.3)
        lines = [(name, line) for name, line in self._street_lines if name][:_MOST_STREETS]
        return list(filter(None, (letters.along(name, line, pins) for name, line in lines)))

    @cached_property
    def _street_lines(self) -> list[tuple[str, BaseGeometry]]:
        if self.streets is None:
            return []
        found = streets_within(self.streets, self.grid, np.ravel(self.corners).tolist(), ink=40)
        return [(name, shapely.transform(line, self.place)) for name, line in found]

    @property
    def lattice(self) -> str:
        """The transform from a cell's column and row to the picture."""
        side, (x, y) = self.grid.side * self._zoom, self.place(np.array(self.grid.origin))
        return f"matrix({side:.4f} 0 0 {-side:.4f} {x:.3f} {y:.3f})"

    @property
    def marks(self) -> list[tuple[str, FloatArray]]:
        to_km = self.grid.projection.to_km
        return [(m.name, self.place(to_km(m.lon, m.lat)).round(1)) for m in self.landmarks]

    @property
    def ruler(self) -> tuple[str, float]:
        label, km = scale_bar(SIZE / 5 / self._zoom, self.grid.units)
        return label, km * self._zoom

    @property
    def ticks(self) -> list[tuple[str, float]]:
        """Round rates, and how far along the scale each lies."""
        return [(tick_label(x), float(self._position(x))) for x in log_ticks(*self._range)]

    def shades(self, rate: FloatArray) -> list[tuple[str, str]]:
        """A colour and the path of its cells, in `lattice` units."""
        grid = self.grid
        shade = (self._position(rate) * SHADES).clip(0, SHADES - 1).astype(int)
        # Neighbours of one shade along a row become one rectangle.
        breaks = (np.diff(shade) != 0) | (np.diff(grid.column) != 1) | (np.diff(grid.row) != 0)
        starts = np.flatnonzero(np.r_[True, breaks])
        paths = [""] * SHADES
        low, high = self.corners + np.array([[-grid.side], [grid.side]])
        for cell, length in zip(starts, np.diff(starts, append=grid.size), strict=True):
            if (grid.centres[cell] > high).any() or (grid.centres[cell + length - 1] < low).any():
                continue
            paths[shade[cell]] += f"M{grid.column[cell]} {grid.row[cell]}h{length}v1h-{length}z"
        return [pair for pair in zip(self.colours, paths, strict=True) if pair[1]]

    def chosen(self, places: Sequence[Place]) -> str:
        squares = self.grid.clipped[[place.cell for place in places]]
        return "".join(self.path(square) for square in squares)

    def pins(self, places: Sequence[Place]) -> list[tuple[int, list[float], list[float]]]:
        """Each place's rank, its centre, and the nearest spot where its number has room."""
        cells = [place.cell for place in places[: self.most_numbered]]
        centres = self.place(self.grid.centres[cells])
        if self.grid.side * self._zoom >= _PIN_WIDTH:  # each number fits on its cell
            return [(rank, at, at) for rank, at in enumerate(centres.round(1).tolist(), 1)]
        steps = np.arange(-40, 41) * 2.0
        offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        offsets = offsets[np.argsort(np.hypot(*offsets.T), kind="stable")]
        taken, pins, inset = list(centres), [], _PIN_WIDTH / 2
        for rank, centre in enumerate(centres, 1):
            spots = (centre + offsets).clip(inset, np.subtract(self.size, inset))
            gaps = np.linalg.norm(spots[:, None] - np.array(taken), axis=2)
            taken.append(spots[(gaps >= _PIN_SPACING).all(axis=1).argmax()])
            pins.append((rank, centre.round(1).tolist(), taken[-1].round(1).tolist()))
        return pins

    def district_names(self, places: Sequence[Place]) -> list[tuple[str, tuple[float, ...]]]:
        """Each district's name in the roomiest spot on show that the places leave, if it fits."""
        spots = [spot for _, *both in self.pins(places) for spot in both]
        land = shapely.transform(self.grid.region, self.place) & shapely.box(0, 0, *self.size)
        free = land - shapely.multipoints(spots).buffer(_PIN_SPACING / 2)
        names = []
        for each in self.districts:
            shape = shapely.transform(self.grid.projection.shape_to_km(each.geometry), self.place)
            room = polygonal(polygonal(shape) & free)
            if not room.is_empty:
                radius = shapely.maximum_inscribed_circle(room, 1)
                if radius.length > 1.8 * len(each.name) + 4:
                    names.append((each.name, radius.coords[0]))
        return names

    @cached_property
    def _range(self) -> tuple[float, float]:
        return rate_range(self.rates)

    @cached_property
    def corners(self) -> FloatArray:
        return np.reshape(self.grid.region.bounds, (2, 2)) if self.window is None else self.window

    @cached_property
    def _zoom(self) -> float:
        return SIZE / float(np.ptp(self.corners, axis=0).max())

    def _position(self, rate: Any) -> FloatArray:
        low, high = self._range
        return np.log(np.maximum(rate, low) / low) / np.log(high / low)

    def place(self, km: FloatArray) -> FloatArray:
        (west, _), (_, north) = self.corners
        return (km - (west, north)) * (self._zoom, -self._zoom)

    def path(self, shape: BaseGeometry) -> str:
        return svg_path(shapely.transform(shape, self.place).simplify(0.15))


@dataclass(frozen=True, eq=False)
class Roses:
    """Seven roses on one scale, the longest wedge having radius 1."""

    tally: Tally
    least: int = 0  # a smaller count is not drawn

    @property
    def ring(self) -> tuple[float, float]:
        """A round count and its radius."""
        return (count := round_below(self._most)), (count / self._most) ** 0.5

    def wedges(self, weekday: int) -> str:
        hours, path = self.tally.hours, ""
        for start, count in zip(hours.starts, self.tally.counts[:, weekday], strict=True):
            radius, turns = (
                (count * (count >= self.least) / self._most) ** 0.5,
                np.array([start, start + hours.length]) / 24,
            )
            x, y = radius * np.sin(2 * np.pi * turns), -radius * np.cos(2 * np.pi * turns)
            path += (
                f"M0 0L{x[0]:.3f} {y[0]:.3f}A{radius:.3f} {radius:.3f} 0 0 1 {x[1]:.3f} {y[1]:.3f}z"
            )
        return path

    @property
    def _most(self) -> int:
        return max(int(self.tally.counts.max()), 1)
