"""Hot spots that may come from how incidents were recorded."""

import pandas as pd

from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import at_address
from crimeclock.study.study import Study

_LEAST_SHARE = 0.2  # of a cell's events
_LEAST_EVENTS = 10


def inflated_cells(study: Study, events: pd.DataFrame, incidents: Incidents) -> tuple[str, ...]:
    """A sentence for each cell that owes much to a suspicious point. It gives no address."""
    lon, lat, found = events["lon"].to_numpy(), events["lat"].to_numpy(), []
    for point in incidents.report.suspicious_points:
        (cell,) = study.grid.locate(point.lon, point.lat)
        there = at_address(point.lon, point.lat, lon, lat)
        if cell < 0 or not there.any():
            continue
        count, total = (
            (study.grid.locate(lon[there], lat[there]) == cell).sum(),
            study.counts[cell].sum(),
        )
        if count >= max(_LEAST_EVENTS, _LEAST_SHARE * total):
            found.append(
                f"Cell {cell} has {count / total:.0%} of its incidents at one point, "
                "perhaps a police station."
            )
    return tuple(found)
