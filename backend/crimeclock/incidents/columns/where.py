"""The columns that say where: a pair of axes, or one column of points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from crimeclock.incidents.columns import vocabulary as v
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.formats.source import GEOMETRY_COLUMNS
from crimeclock.incidents.places.points import Points, read_points
from crimeclock.incidents.places.spots import in_degrees, is_placeholder
from crimeclock.incidents.reporting.questions import Question, listing
from crimeclock.incidents.values.numbers import coordinates

_CANDIDATES = 8


@dataclass
class _Candidate:
    columns: dict[str, Column]
    points: Points

    def merit(self) -> tuple[float, ...]:
        """Starts with False if no value is a coordinate."""
        x, y, columns = self.points.x, self.points.y, list(self.columns.values())
        read = np.isfinite(x + y)
        usable = read & ~is_placeholder(x, y) & (x != 0) & (y != 0)
        degrees = bool(usable.any()) and in_degrees(x[usable], y[usable])
        return (
            bool(read.any()),
            bool(usable.any()),
            len({v.AXES.removed_from(column.words) for column in columns}) == 1,
            not any(column.says(v.ELSEWHERE) for column in columns),
            usable.mean() >= 0.2,
            degrees or self.points.crs is not None,
            round(usable.mean() * 5),
            columns[0].name in GEOMETRY_COLUMNS,
            len(columns),
            columns[0].says(v.LONGITUDE),
        )


def choose_places(
    sample: list[Column], chosen: Mapping[str, str], geometry_crs: str | None, file: str
) -> dict[str, str]:
    if chosen.get("point"):
        return {"point": chosen["point"]}
    if chosen.get("lon") and chosen.get("lat"):
        one = chosen["lon"] == chosen["lat"]
        return {"point": chosen["lon"]} if one else {role: chosen[role] for role in ("lon", "lat")}
    candidates = list(_pairs(_axes(sample, chosen), geometry_crs))
    if not (chosen.get("lon") or chosen.get("lat") or "point" in chosen):
        candidates += _point_columns(sample)
    named = candidates
    candidates = [candidate for candidate in named if candidate.merit()[0]]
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
    best = max(candidates, key=_Candidate.merit)
    return {role: column.name for role, column in best.columns.items()}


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
        if column.share(r"(?is)\d[.,]\d{2}.*\d[.,]\d{2}|^point|^srid|^0[01][0-9a-f]{40}|°") >= 0.3:
            points = read_points(column.cells, column.name)
            if np.isfinite(points.x).sum() >= 0.3 * len(column.values):
                yield _Candidate({"point": column}, points)
