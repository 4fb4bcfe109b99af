"""Where to write names on a map so that none covers another. Lengths are the map's own."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from crimeclock.study.grid import Grid
from crimeclock.study.streets import Streets

_LETTER_WIDTH = 0.56  # of its height, on average
_LONGEST = 34  # letters
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


class Label(NamedTuple):
    text: str
    x: float  # of its middle
    y: float
    angle: float = 0.0  # degrees from the x axis towards the y axis


class Lettering:
    """First come, first served: write the names that matter most first."""

    def __init__(self, frame: BaseGeometry, height: float) -> None:
        self.frame, self.height = frame, height
        self._taken: list[BaseGeometry] = []

    def reserve(self, shape: BaseGeometry) -> None:
        self._taken.append(shape)

    def is_free(self, shape: BaseGeometry) -> bool:
        return self.frame.contains(shape) and not shapely.intersects(shape, self._taken).any()

    def at(self, text: str, spots: Iterable[ArrayLike], scale: float = 1) -> Label | None:
        """Centred on the first of the spots that has room."""
        return self._first((Label(_clipped(text), *np.asarray(spot)) for spot in spots), scale)

    def beside(self, text: str, point: ArrayLike, gap: float, scale: float = 1) -> Label | None:
        reach = np.array(self._extent(_clipped(text), scale)) / 2 + gap
        return self.at(text, np.asarray(point) + reach * np.array(_SIDES), scale)

    def along(self, text: str, line: BaseGeometry, near: BaseGeometry) -> Label | None:
        """On a straight stretch of a line, as close to `near` as there is room."""
        text = _clipped(text)
        width, _ = self._extent(text, 1)
        labels = []
        for part in shapely.get_parts(line):
            starts = np.arange(0, part.length - width, width / 3)
            ends = shapely.line_interpolate_point(part, np.c_[starts, starts + width])
            for first, last in shapely.get_coordinates(ends).reshape(-1, 2, 2):
                if math.dist(first, last) > 0.97 * width:
                    angle = math.degrees(math.atan2(*(last - first)[::-1]))
                    x, y = (first + last) / 2
                    labels.append(Label(text, x, y, (angle + 95) % 180 - 95))
        spots = shapely.points(np.reshape([label[1:3] for label in labels], (-1, 2)))
        nearest = np.argsort(shapely.distance(spots, near), kind="stable")
        return self._first((labels[at] for at in nearest[:25]), 1)

    def _first(self, labels: Iterable[Label], scale: float) -> Label | None:
        for label in labels:
            half = np.array(self._extent(label.text, scale)) / 2
            box = shapely.box(*(label[1:3] - half), *(label[1:3] + half))
            if self.is_free(box := affinity.rotate(box, label.angle)):
                self.reserve(box.buffer(self.height / 6, join_style="mitre"))
                return Label(label.text, *(round(float(value), 3) for value in label[1:]))
        return None

    def _extent(self, text: str, scale: float) -> tuple[float, float]:
        return len(text) * _LETTER_WIDTH * self.height * scale, 1.15 * self.height * scale


def streets_within(
    streets: Streets,
    grid: Grid,
    bounds: Sequence[float],
    wanted: Sequence[str] = (),
    ink: float = 110,
) -> list[tuple[str, BaseGeometry]]:
    """Names and lines in km, cut to a box in km: those `wanted`, then the longest.

    Together they run to `ink` times the box's width at most: more would print as a grey wash.
    """
    lines = shapely.clip_by_rect(grid.projection.shape_to_km(streets.lines), *bounds)
    lengths = shapely.length(lines)
    unwanted = np.array([name not in wanted for name in streets.names])
    unnamed = np.array([not name for name in streets.names])
    order = np.lexsort((-lengths, unnamed, unwanted))
    order = order[lengths[order] > 0]
    room = np.cumsum(lengths[order]) <= ink * (bounds[2] - bounds[0])
    return [(streets.names[at], lines[at]) for at in order[room]]


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1].rstrip()}…"
