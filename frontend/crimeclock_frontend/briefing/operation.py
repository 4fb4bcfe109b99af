"""An operation's page to print. It draws no incident, only the area, its ring and the streets."""

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.city import City
from crimeclock.operations.words import NO_CAUSE, Evaluation
from crimeclock.sensitive import BLANK_NOTE
from crimeclock.study.grid import build_grid
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing.printing import printable
from crimeclock_frontend.figures.lettering import Lettering, streets_within
from crimeclock_frontend.figures.maps import svg_lines, svg_path
from crimeclock_frontend.figures.operations import GUIDE, covers
from crimeclock_frontend.figures.scales import round_below

_MAP, _CHART = (200, 200), (300, 150)  # width and height
_LEAST_KM = 1.2
_MOST_NAMES = 24


def operation_page(
    result: Evaluation,
    city: City,
    name: str | None = None,
    streets: Streets | None = None,
    save_link: str | None = None,
) -> str:
    return printable(
        "operation.html",
        save_link,
        result=result,
        name=name or "An operation",
        covers=covers(result),
        read_to=city.incidents.period[1],
        map=_map(result, city, streets),
        chart=None if result.weeks_withheld else _chart(result.weeks),
        guide=GUIDE,
        blank_note=BLANK_NOTE,
        no_cause=NO_CAUSE,
    )


def _map(result: Evaluation, city: City, streets: Streets | None) -> dict[str, Any]:
    ground = (result.both or result.area).outline
    grid = build_grid(ground.envelope, 5000)
    flat = grid.projection
    low, high = np.reshape(flat.shape_to_km(ground).bounds, (2, 2))
    half = max(0.62 * (high - low).max(), _LEAST_KM / 2)
    middle, zoom = (low + high) / 2, _MAP[0] / 2 / half

    def placed(km: BaseGeometry) -> BaseGeometry:
        return shapely.transform(km, lambda x: (x - middle) * (zoom, -zoom) + np.divide(_MAP, 2))

    def drawn(degrees: BaseGeometry) -> BaseGeometry:
        return placed(flat.shape_to_km(degrees)).simplify(0.1)

    letters, area = (
        Lettering(shapely.box(1, 1, *np.subtract(_MAP, 1)), 5),
        drawn(result.area.outline),
    )
    found = streets_within(streets, grid, [*middle - half, *middle + half]) if streets else []
    lines = [(name, placed(line)) for name, line in found]
    names = [letters.along(name, line, area) for name, line in lines[:_MOST_NAMES] if name]
    districts = [(each.name, drawn(each.geometry)) for each in city.districts]
    quarters = [
        letters.at(name.upper(), [shapely.maximum_inscribed_circle(room, 1).coords[0]], 1.35)
        for name, shape in districts
        if (room := shapely.clip_by_rect(shape, 0, 0, *_MAP)).area > 1500
    ]
    if not lines:
        spots = [(name, drawn(point).coords[0]) for name, point in _corners(city, ground)]
        names = [letters.at(name, [spot]) for name, spot in _spaced(spots)]
    unit = result.units.long_metres if half > 2.5 else result.units.short_metres
    metres = round_below(400 * half / unit) * unit
    return {
        "size": _MAP,
        "area": svg_path(area),
        "ring": svg_path(drawn(result.ring.outline)) if result.ring else "",
        "borders": "".join(svg_lines(shape.boundary) for _, shape in districts),
        "streets": "".join(svg_lines(line.simplify(0.2)) for _, line in lines),
        "names": list(filter(None, names))[:_MOST_NAMES],
        "districts": list(filter(None, quarters)),
        "ruler": (result.units.length(metres), metres / 1000 * zoom),
    }


def _corners(city: City, ground: BaseGeometry) -> list[tuple[str, shapely.Point]]:
    """With no street lines, the commonest named places steer the reader."""
    near = [each for each in city.main_places if ground.contains(shapely.Point(each.lon, each.lat))]
    return [(each.name, shapely.Point(each.lon, each.lat)) for each in near[: 3 * _MOST_NAMES]]


def _spaced(spots: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    kept: list[tuple[str, Any]] = []
    for name, spot in spots:
        if all(math.dist(spot, other) > _MAP[0] / 7 for _, other in kept):
            kept.append((name, spot))
    return kept


def _chart(weeks: pd.DataFrame) -> dict[str, Any]:
    width, height = _CHART
    top = 1.05 * max(weeks["high"].max(), weeks["recorded"].max(), 1)
    start, end = (
        (pd.to_datetime(weeks[x]) - pd.Timestamp(weeks["from"][0])).dt.days for x in ("from", "to")
    )
    across = width / (end.max() + 1)
    heights = {x: height * (1 - weeks[x] / top) for x in ("recorded", "expected", "low", "high")}
    bars = pd.DataFrame({"left": start * across, "right": (end + 1) * across, **heights}).round(2)
    bars = bars.assign(
        phase=weeks["phase"], outside=~weeks["recorded"].between(weeks["low"], weeks["high"])
    )
    step = max(round_below(top / 2), 1)
    phases = bars.assign(first=weeks["from"]).groupby("phase", sort=False)
    return {
        "size": _CHART,
        "bars": list(bars.itertuples()),
        "levels": [(count, height * (1 - count / top)) for count in np.arange(0, top, step)],
        "phases": list(phases.agg({"left": "min", "right": "max", "first": "min"}).itertuples()),
    }
