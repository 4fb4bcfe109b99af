"""What the round takes from one type's fit: a few kilobytes, out of tens of megabytes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import shapely

from crimeclock.answers.changes import Changes, scan, with_rows
from crimeclock.answers.forecast import covers, forecast
from crimeclock.arrays import FloatArray
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_meeting
from crimeclock.city.streets import Streets
from crimeclock.days import DAY
from crimeclock.errors import InputError
from crimeclock.results.exports.block_figures import peak_hours
from crimeclock.results.exports.selection import select
from crimeclock.results.fit import Fit
from crimeclock.weekly.foretold import Foretold

PLACES = 3  # for each type and area


class Busy(NamedTuple):
    """A block, a corner or a spot."""

    name: str
    expected: float  # next week
    peak_hours: str


@dataclass(frozen=True, eq=False)
class Outlook:
    """The mappings are by district, with None for the whole city."""

    first: date  # of next week
    week: Foretold
    by_minute: dict[str | None, FloatArray]  # [1440] of that week's incidents, from midnight
    places: dict[str | None, list[Busy]]
    changes: Changes | None  # None where the history is too short to scan
    has_hours: bool
    converged: bool
    hours_note: str = ""

    def with_rows(self, fit: Fit, city: City, districts: Sequence[District]) -> "Outlook":
        """With its clusters counted from the rows, which no worker sees."""
        if not (self.changes and self.changes.clusters):
            return self
        return replace(self, changes=with_rows(self.changes, fit, city, districts, city.streets))


def look_ahead(fit: Fit, districts: Sequence[District], streets: Streets | None) -> Outlook:
    study = fit.study
    districts = districts_meeting(districts, study.grid.outline())
    coming = forecast(fit, districts=districts)
    by_slot = fit.compact_rate.sum(axis=2, dtype=float)
    by_slot *= (coming.cells / by_slot.sum(axis=1).clip(1e-300))[:, None]
    week, clock = Foretold.of(coming), study.clock
    slot = (np.arange(DAY) - round(clock.day_start * 60)) % DAY // clock.slot_minutes
    by_minute = {}
    for name, cover in [(None, np.ones(len(by_slot))), *covers(study, districts).items()]:
        rhythm, total = (cover @ by_slot)[slot], week.within(name)
        by_minute[name] = rhythm * (total.expected / rhythm.sum() if total else 0)
    try:
        changes = replace(scan(fit, districts=districts, streets=streets), areas=())
    except InputError:
        changes = None
    places = _busiest(fit, by_slot, districts)
    return Outlook(
        coming.start,
        week,
        by_minute,
        places,
        changes,
        clock.has_hours,
        fit.converged,
        study.hours_note if clock.has_hours else "",
    )


def _busiest(
    fit: Fit, by_slot: FloatArray, districts: Sequence[District]
) -> dict[str | None, list[Busy]]:
    """`by_slot` is [N, M] next week's incidents. A suspect point takes no one's place."""
    if (shares := fit.study.blocks) is None:
        return {}
    blocks, whole_day = shares.blocks, select(fit.study)
    expected = shares.by_block().of(shares.expected(by_slot.sum(axis=1)))
    ranked = np.argsort(-expected, kind="stable")
    ranked = ranked[~blocks.suspect[ranked] & (expected[ranked] > 0)]
    tops = {None: ranked} | {
        one.name: ranked[shapely.intersects_xy(one.geometry, *blocks.lonlat[ranked].T)]
        for one in districts
    }

    def busy(block: int) -> Busy:
        curve = (shares.of_cells((block,)) @ by_slot)[None, whole_day.slots]
        return Busy(blocks.names[block], float(expected[block]), peak_hours(whole_day, curve)[0])

    return {name: list(map(busy, top[:PLACES].tolist())) for name, top in tops.items()}
