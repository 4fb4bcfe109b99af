"""The map on page one: numbered areas, on streets or among named places."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from plotly.colors import sample_colorscale
from shapely.affinity import affine_transform
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.city.districts import District
from crimeclock.city.region import polygonal
from crimeclock.study.naming import NamedPlace, cell_places, district_label, main_places
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study
from crimeclock_frontend.briefing.drawing import SHADES, Atlas
from crimeclock_frontend.figures.lettering import Label, Lettering, streets_within
from crimeclock_frontend.figures.maps import svg_lines
from crimeclock_frontend.shell.theme import RAMPS

_SHAPE = np.array([0.76, 1.0])  # width and height
_LEAST_KM, _LEAST_CELLS = 1.6, 5  # across
_DARKEST = 0.55  # of the ramp: names must stay legible on it, in grey too
_RANGE = 25  # from the palest shade to the darkest
_LETTERS, _PIN, _LOCATOR = 5.0, 5.4, 46  # in the picture's units
_WALK, _WALK_KM = 1.2, 0.02  # half the width of a run, on the page and on the ground
_MOST_STREETS, _MOST_PLACES = 45, 16


class Pin(NamedTuple):
    mark: str
    name: str
    km: FloatArray
    cells: Sequence[int]
    doubtful: bool = False
    outline: BaseGeometry | None = None  # in km, in place of its cells'
    walk: BaseGeometry | None = None  # in km: the lines and points of a run, drawn in its place


class _PaleAtlas(Atlas):
    @cached_property
    def colours(self) -> list[str]:
        return sample_colorscale(RAMPS["light"]["rate"], np.linspace(0, _DARKEST, SHADES).tolist())

    @cached_property
    def _range(self) -> tuple[float, float]:
        high = max(float(np.max(self.rates)), 1e-12)
        return high / _RANGE, high


@dataclass(frozen=True, eq=False)
class PatrolMap:
    study: Study
    rate: FloatArray  # [N]
    pins: Sequence[Pin]
    districts: Sequence[District]
    streets: Streets | None
    most_marked: int

    @cached_property
    def atlas(self) -> Atlas:
        grid = self.study.grid
        low, high = np.reshape(shapely.total_bounds(list(map(self._ground, self.pins))), (2, 2))
        least = max(_LEAST_KM, _LEAST_CELLS * grid.side)
        size = _SHAPE * max(((high - low) * (1.3, 1.18) / _SHAPE).max(), least / _SHAPE[0])
        # Slide the window over the land, as far as the margin round the places allows.
        land = np.reshape(grid.region.bounds, (2, 2))
        slack = np.maximum(np.ptp(land, axis=0) - size, 0) / 2 + size / 30
        middle = ((low + high) / 2).clip(land.mean(axis=0) - slack, land.mean(axis=0) + slack)
        window = middle + np.array([-size, size]) / 2
        return _PaleAtlas(grid, (), self.districts, [self._in_view(window)], window)

    @cached_property
    def parts(self) -> dict[str, Any]:
        """What the template draws. The order of the steps is the order of their claim to room."""
        letters = Lettering(shapely.box(1, 1, *np.subtract(self.atlas.size, 1)), _LETTERS)
        walks = shapely.get_parts([pin.walk for pin in self.pins])
        walks = shapely.transform(walks, self.atlas.place)
        for shape in walks:
            letters.reserve(shape.buffer(_WALK))
        pins = self._place_pins(letters)
        locator = self._locator(letters)
        named = [(each["pin"].name, each["at"]) for each in pins if each["pin"].name]
        names = [letters.beside(name, at, _PIN + 1, 1.1) for name, at in named]
        lines = self._street_lines()
        near = shapely.multipoints([each["at"] for each in pins])
        streets = [letters.along(name, line, near) for name, line in lines[:_MOST_STREETS] if name]
        return {
            "areas": [
                (self.atlas.path(self._ground(pin)), pin.doubtful)
                for pin in self.pins
                if pin.walk is None
            ],
            "walks": svg_lines(walks),
            "corners": shapely.get_coordinates(walks[shapely.length(walks) == 0]).round(1),
            "pins": pins,
            "locator": locator,
            "names": list(filter(None, names)),
            "streets": "".join(svg_lines(line.simplify(0.2)) for _, line in lines),
            "street_names": list(filter(None, streets)),
            "districts": self._district_names(letters),
            "places": self._places(letters, with_named=not lines),
        }

    def _in_view(self, window: FloatArray) -> FloatArray:
        """The rates that set the colour scale."""
        centres = self.study.grid.centres
        return self.rate[((centres >= window[0]) & (centres <= window[1])).all(axis=1)]

    def _ground(self, pin: Pin) -> BaseGeometry:
        """A little wider than its cells, so that those that meet at a corner are one shape."""
        grid = self.study.grid
        if pin.walk is not None:
            return pin.walk.buffer(_WALK_KM)
        return pin.outline or shapely.union_all(
            shapely.buffer(grid.clipped[list(pin.cells)], grid.side / 16, join_style="mitre")
        )

    def _place_pins(self, letters: Lettering) -> list[dict[str, Any]]:
        """On their places, or as near as the earlier pins allow."""
        turns = np.arange(400) * 2.4
        spiral = 0.9 * np.sqrt(turns)[:, None] * np.c_[np.cos(turns), np.sin(turns)]
        placed = []
        for pin in self.pins[: self.most_marked]:
            true = self.atlas.place(pin.km)
            free = (at for at in true + spiral if letters.is_free(shapely.Point(at).buffer(_PIN)))
            at = next(free, true)
            letters.reserve(shapely.Point(at).buffer(_PIN))
            placed.append({"pin": pin, "at": at.round(1), "true": true.round(1)})
        return placed

    def _locator(self, letters: Lettering) -> dict[str, Any] | None:
        """The whole region in a free corner, when the map shows only a part of it."""
        region, window = self.study.grid.region, shapely.box(*np.ravel(self.atlas.corners))
        if (region & window).area > 0.6 * region.area:
            return None
        low, high = np.reshape((region | window).bounds, (2, 2))
        zoom = (_LOCATOR - 6) / (high - low).max()
        size = (high - low) * zoom + 6
        far = np.array(self.atlas.size) - size - 2
        for corner in np.array([(2, far[1]), far, (2, 2), (far[0], 2)]):
            if letters.is_free(box := shapely.box(*corner, *(corner + size))):
                letters.reserve(box)
                shift = corner + 3 - np.array([low[0], -high[1]]) * zoom
                matrix = [zoom, 0, 0, -zoom, *shift]
                shapes = [affine_transform(shape, matrix) for shape in (region, window)]
                land, view = (svg_lines(shape.simplify(0.2).boundary) for shape in shapes)
                return {"box": svg_lines(box.boundary), "land": land, "view": view}
        return None

    def _street_lines(self) -> list[tuple[str, BaseGeometry]]:
        """Those that run through the areas first."""
        if self.streets is None:
            return []
        grid, streets = self.study.grid, self.streets
        ground = shapely.union_all([self._ground(pin) for pin in self.pins[: self.most_marked]])
        through = shapely.intersects(streets.lines, grid.projection.shape_to_degrees(ground))
        wanted = [
            name for name, meets in zip(streets.names, through, strict=True) if name and meets
        ]
        found = streets_within(streets, grid, np.ravel(self.atlas.corners).tolist(), wanted)
        return [(name, shapely.transform(line, self.atlas.place)) for name, line in found]

    def _district_names(self, letters: Lettering) -> list[Label]:
        grid, labels = self.study.grid, []
        land = polygonal(shapely.transform(grid.region, self.atlas.place)) & letters.frame
        for district in self.districts:
            shape = shapely.transform(
                grid.projection.shape_to_km(district.geometry), self.atlas.place
            )
            room = polygonal(polygonal(shape) & land)
            if room.area > 500:
                heart = np.array(shapely.maximum_inscribed_circle(room, 1).coords[0])
                spots = heart + np.outer([0, 1, -1, 2, -2], (0, 1.5 * _LETTERS))
                spots = spots[shapely.contains_xy(room, spots)]
                labels.append(letters.at(district_label(district.name).upper(), spots, 1.35))
        return list(filter(None, labels))

    def _places(self, letters: Lettering, with_named: bool) -> list[tuple[FloatArray, Label]]:
        """The landmarks and, where there are no streets to steer by, the main named places."""
        study = self.study
        found: list[tuple[FloatArray, Label]] = []
        listed = {pin.name for pin in self.pins[: self.most_marked]}
        named = main_places(study, study.grid.size) if with_named else []
        marks = [NamedPlace(mark.name, mark.lon, mark.lat) for mark in study.spec.landmarks]
        places = [each for each in marks + named if each.name not in listed]
        names = cell_places(study, self.districts, self.streets)
        own = {names[cell] for pin in self.pins[: self.most_marked] for cell in pin.cells}
        places.sort(key=lambda place: place.name not in own)
        km = study.grid.projection.to_km([p.lon for p in places], [p.lat for p in places])
        spaced = np.empty((0, 2))
        for place, at in zip(places, self.atlas.place(km), strict=True):
            if len(found) == _MOST_PLACES:
                break
            crowded = place.name not in own and (np.hypot(*(spaced - at).T) < 30).any()
            if crowded or not letters.is_free(shapely.Point(at)):
                continue
            if label := letters.beside(place.name, at, 2):
                letters.reserve(shapely.Point(at).buffer(1.5))
                spaced = np.r_[spaced, [at]]
                found.append((at.round(1), label))
        return found
