"""This week: the last weeks against what was expected, what is unusual, and what comes next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase
from typing import Any

import numpy as np
import shapely

from crimeclock.answers.clusters import Cluster
from crimeclock.answers.review import Review
from crimeclock.city.districts import District
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study
from crimeclock_frontend.briefing.patrol_map import PatrolMap, Pin
from crimeclock_frontend.figures.scales import round_below

_WIDTH, _HEIGHT = 200, 56  # of the chart's plotting area


@dataclass(frozen=True, eq=False)
class Week:
    review: Review
    study: Study
    districts: Sequence[District]
    streets: Streets | None

    @property
    def last(self) -> dict[Any, Any] | None:
        """The latest week with records."""
        past = self.review.weeks.dropna(subset="recorded").to_dict("records")
        return past[-1] if past else None

    @property
    def clusters(self) -> list[tuple[str, Cluster]]:
        """Lettered, since the patrol areas are numbered."""
        found = self.review.changes.clusters if self.review.changes else ()
        return list(zip(ascii_uppercase, found, strict=False))

    @property
    def by_district(self) -> list[dict[str, Any]]:
        """Those out of their range first, and the whole region last."""
        changes, coming = self.review.changes, self.review.coming
        past = {area.name: area for area in changes.areas} if changes else {}
        rows: list[dict[str, Any]] = [
            {"name": each.name, "past": past.get(each.name), "coming": each}
            for each in coming.districts
        ]
        rows.sort(key=lambda row: not row["past"] or row["past"].verdict not in ("above", "below"))
        name = self.review.within.name if self.review.within else ""
        return [*rows, {"name": name, "past": changes and changes.region, "coming": coming}]

    @cached_property
    def map(self) -> PatrolMap:
        grid, pins = self.study.grid, []
        for letter, one in self.clusters:
            km = grid.projection.to_km(one.lon, one.lat)
            ring = shapely.Point(km).buffer(one.radius_m / 1000) if one.ringed else None
            pins.append(Pin(letter, one.name, km, one.cells, bool(one.caution), ring))
        rate = np.zeros(grid.size)  # no shading, so that the clusters stand out
        return PatrolMap(self.study, rate, pins, self.districts, self.streets, len(pins))

    @cached_property
    def chart(self) -> dict[str, Any]:
        """A bar for each week's range, and a dot for what was recorded."""
        weeks = self.review.weeks
        most = max(float(np.nanmax(weeks[["high", "recorded"]].to_numpy(float))), 1)
        step = _WIDTH / len(weeks)

        def height(count: float) -> float | None:
            return None if np.isnan(count) else round(_HEIGHT * (1 - count / most), 1)

        bars = [
            week
            | {"x": round((at + 0.5) * step, 1)}
            | {f"y_{name}": height(week[name]) for name in ("low", "high", "recorded")}
            for at, week in enumerate(weeks.to_dict("records"))
        ]
        tick = round_below(most)
        ticks = [(count, height(count)) for count in np.arange(0, most + 1e-9, tick)]
        return {"bars": bars, "bar": round(0.62 * step, 1), "ticks": ticks}
