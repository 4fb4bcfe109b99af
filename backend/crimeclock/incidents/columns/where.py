"""The columns that say where: a pair of axes, or one column of points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from crimeclock.arrays import BoolArray
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.rivals import Choice, names_of
from crimeclock.incidents.formats.source import GEOMETRY_COLUMNS
from crimeclock.incidents.places.points import Points, read_points
from crimeclock.incidents.places.spots import in_degrees, is_placeholder
from crimeclock.incidents.reporting.questions import Question, listing
from crimeclock.incidents.values import vocabulary as v
from crimeclock.incidents.values.numbers import coordinates

_CANDIDATES = 8
_APART_DEGREES = 0.003  # about 300 m


@dataclass
class _Candidate:
    columns: dict[str, Column]
    points: Points

    @cached_property
    def _placed(self) -> BoolArray:
        x, y = self.points.x, self.points.y
        return np.isfinite(x + y) & ~is_placeholder(x, y) & (x != 0) & (y != 0)

    @cached_property
    def is_degrees(self) -> bool:
        x, y = self.points.x[self._placed], self.points.y[self._placed]
        return len(x) > 0 and in_degrees(x, y)

    @cached_property
    def usable(self) -> BoolArray:
        small = np.fmax(np.abs(self.points.x), np.abs(self.points.y)) <= 180
        return self._placed & (small == self.is_degrees)

    @cached_property
    def variety(self) -> int:
        return len(np.unique((self.points.x + 1j * self.points.y)[self.usable]))

    @property
    def roles(self) -> dict[str, str]:
        return {role: column.name for role, column in self.columns.items()}

    @property
    def is_of_the_scene(self) -> bool:
        return not any(column.says(v.ELSEWHERE) for column in self.columns.values())

    @property
    def is_a_pair(self) -> bool:
        return len({v.AXES.removed_from(column.words) for column in self.columns.values()}) == 1

    def merit(self, most_places: int, crs_given: bool) -> tuple[float, ...]:
        columns = list(self.columns.values())
        called_degrees = any(c.says(v.LONGITUDE) or c.says(v.LATITUDE) for c in columns)
        return (
            bool(self.usable.any()),
            self.is_a_pair,
            self.is_of_the_scene,
            self.usable.mean() >= 0.2,
            self.variety >= 0.1 * most_places and (self.is_degrees or not called_degrees),
            self.is_degrees or self.points.crs is not None or crs_given,
            round(self.usable.mean() * 5),
            self.variety >= 0.6 * most_places,
            self.is_degrees,
            columns[0].name in GEOMETRY_COLUMNS,
            len(columns),
            columns[0].says(v.LONGITUDE),
        )


def choose_places(
    sample: list[Column],
    chosen: Mapping[str, str],
    geometry_crs: str | None,
    crs_given: bool,
    file: str,
) -> tuple[Choice, Points]:
    """The choice, and the sample's places by it."""
    columns = {column.name: column for column in sample}
    one = chosen.get("point") or (chosen.get("lon") == chosen.get("lat") and chosen.get("lon"))
    if one or (chosen.get("lon") and chosen.get("lat")):
        if one:
            points = read_points(columns[one].cells, one)
        else:
            points = Points(*coordinates(*(columns[chosen[r]].cells for r in ("lon", "lat"))))
        return Choice({"point": one} if one else {r: chosen[r] for r in ("lon", "lat")}), points
    named = list(_pairs(_axes(sample, chosen), geometry_crs))
    if not (chosen.get("lon") or chosen.get("lat") or "point" in chosen):
        named += _point_columns(sample)
    candidates = [c for c in named if np.isfinite(c.points.x + c.points.y).any()]
    if not candidates and not {"lon", "lat"} & chosen.keys():
        candidates = list(_pairs(_unnamed_axes(sample), None))
    if not candidates:
        cause = "addresses alone cannot be mapped"
        if tried := [column for candidate in named[:1] for column in candidate.columns.values()]:
            cause = " and ".join(column.quoted() for column in tried)
        raise Question(
            f"No coordinates could be read from {file}: {cause}. "
            "Which columns hold the longitude and the latitude?",
            "columns",
            "Name them with --column lon=NAME and lat=NAME, or point=NAME, or geocode the file "
            f"first. The columns are {listing(column.name for column in sample)}.",
        )
    most = max(candidate.variety for candidate in candidates)
    best, *others = sorted(candidates, key=lambda c: c.merit(most, crs_given), reverse=True)
    choice = Choice(best.roles)
    for other in others:
        if other.is_a_pair and (difference := _difference(best, other)):
            ours, theirs = names_of(best.roles), names_of(other.roles)
            remark = f"Places were taken from {ours}. {theirs} {difference}"
            choice.add_rival(other.roles, remark, in_doubt=other.is_of_the_scene)
            break
    return choice, best.points


def _difference(best: _Candidate, other: _Candidate) -> str | None:
    if set(best.roles.values()) & set(other.roles.values()):
        return None
    if (other.usable & ~best.usable).mean() >= 0.1:
        return f"has a place for {(other.usable & ~best.usable).mean():.0%} of rows that lack one"
    if best.variety < 0.6 * other.variety:
        return "is more precise"
    both = best.usable & other.usable
    if not (best.is_degrees and other.is_degrees and both.sum() >= 0.5 * best.usable.sum()):
        return None
    ours, theirs = ((c.points.x + 1j * c.points.y)[both] for c in (best, other))
    apart = np.minimum(np.abs(ours - theirs), np.abs(ours - 1j * theirs.conj())) > _APART_DEGREES
    if apart.mean() < 0.1 or other.variety < 0.1 * best.variety:
        return None
    return f"would fit too, and gives another place in {apart.mean():.0%} of rows"


def _axes(sample: list[Column], chosen: Mapping[str, str]) -> Iterator[tuple[Column, Column]]:
    def pool(role: str, other: str, *names: v.Words) -> list[Column]:
        if role in chosen:
            return [column for column in sample if column.name == chosen[role]]
        named = (column for words in names for column in sample if column.says(words))
        if chosen.get(other):  # the user may be exchanging the two
            named = (column for column in sample if column.says(v.AXES))
        fine = r"\d{3}|\d[.,°]\d|^0$"
        return [column for column in dict.fromkeys(named) if column.share(fine) >= 0.05][
            :_CANDIDATES
        ]

    easts = pool("lon", "lat", v.LONGITUDE, v.EASTING)
    return product(easts, pool("lat", "lon", v.LATITUDE, v.NORTHING))


def _unnamed_axes(sample: list[Column]) -> Iterator[tuple[Column, Column]]:
    """Neighbouring columns of finely given degrees that stay within one region; latitude first."""

    def is_axis(column: Column) -> bool:
        if column.share(r"^[-−]?\d{1,3}[.,]\d{4}") < 0.5 or not column.is_between(-180, 180):
            return False
        low, high = np.quantile(column.numbers[column.numbers != 0], [0.25, 0.75])
        return bool(high - low < 2)

    for first, second in pairwise(sample):
        if is_axis(first) and is_axis(second):
            yield (first, second) if np.median(np.abs(first.numbers)) > 79 else (second, first)


def _pairs(axes: Iterator[tuple[Column, Column]], geometry_crs: str | None) -> Iterator[_Candidate]:
    for east, north in axes:
        if east is not north and not any(
            c.share(r"\d[,;]\s*-?\d+\.\d{4}") > 0.5 for c in (east, north)
        ):
            crs = geometry_crs if east.name in GEOMETRY_COLUMNS else None
            points = Points(*coordinates(east.cells, north.cells), crs)
            yield _Candidate({"lon": east, "lat": north}, points)


def _point_columns(sample: list[Column]) -> Iterator[_Candidate]:
    for column in sample:
        if not column.has_any_digit or len(column.numbers) == len(column.values):
            continue
        if (
            column.share(r"(?is)\d[.,]\d{2}.*\d[.,]\d{2}|^point|^srid|^0[01][0-9a-f]{40}|°|\d\*\d")
            >= 0.3
        ):
            points = read_points(column.cells, column.name)
            if np.isfinite(points.x).sum() >= 0.3 * len(column.values):
                yield _Candidate({"point": column}, points)
