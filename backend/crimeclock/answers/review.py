"""The weekly round in one answer: how the last weeks went, what is unusual, what to expect."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from crimeclock.answers.calendar_notes import short_since
from crimeclock.answers.changes import SHARED_OUT, Area, Changes, changes
from crimeclock.answers.forecast import Forecast, forecast, weeks
from crimeclock.city.districts import District, districts_meeting
from crimeclock.city.events import resolved, within
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.fit import Fit
from crimeclock.study.events import of_crime_type
from crimeclock.study.streets import Streets


@dataclass(frozen=True, eq=False)
class Review:
    weeks: pd.DataFrame  # as `weeks` gives them
    coming: Forecast  # the seven days after the data
    changes: Changes | None
    no_changes: str = ""  # why the last days could not be scanned

    @property
    def notes(self) -> tuple[str, ...]:
        scanned = self.changes.notes if self.changes else ()
        return tuple(dict.fromkeys((*scanned, *self.coming.notes)))


def review(fit: Fit, districts: Sequence[District] = (), streets: Streets | None = None) -> Review:
    districts = districts_meeting(districts, fit.study.grid.outline())
    table, coming = weeks(fit), forecast(fit, districts=districts)
    try:
        return Review(table, coming, changes(fit, districts=districts, streets=streets))
    except InputError as error:  # a short history may allow a forecast, and yet no scan
        return Review(table, coming, None, str(error))


def recounted(
    scan: Changes, fit: Fit, incidents: Incidents, districts: Sequence[District]
) -> Changes:
    """With each district's count taken from the fit's rows, as an analyst would take it.

    A fit knows only cells, so by itself it shares out those on a border.
    """
    study, (incidents, spec) = fit.study, resolved(incidents, fit.spec)
    table = incidents.table
    rows = table[of_crime_type(table, spec) & within(table, (scan.start, scan.end), study.gaps)]
    rows = rows[study.grid.locate(rows["lon"].to_numpy(), rows["lat"].to_numpy()) >= 0]
    by_name, shortfall = {one.name: one for one in districts}, short_since(fit)

    def recount(area: Area) -> Area:
        district = by_name[area.name]
        inside = shapely.intersects_xy(district.geometry, rows["lon"], rows["lat"])
        labelled = (rows["district"] != "").to_numpy() & district.traced
        count = int(np.where(labelled, rows["district"] == area.name, inside).sum())
        if count < area.low:
            return replace(area, observed=count, verdict="incomplete" if shortfall else "below")
        return replace(area, observed=count, verdict="above" if count > area.high else "within")

    notes = tuple(note for note in scan.notes if note != SHARED_OUT)
    return replace(scan, areas=tuple(map(recount, scan.areas)), notes=notes)
