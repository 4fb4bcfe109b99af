"""Single points that hold so many rows that they may be a police station or a default address."""

from dataclasses import replace

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.incidents import Incidents, standardise
from crimeclock.incidents.places.spots import km_from
from crimeclock.incidents.places.world import describe
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.reporting.report import Dropped, Example, SuspiciousPoint, repeats_note

REASON = "a suspicious point"

_LEAST_SHARE = 0.01
_LEAST_ROWS = 20
_TIMES_THE_TENTH = 4  # so that a file snapped to a few dozen centres has no suspicious point
_SAME_ADDRESS_KM = 0.02  # one door is often geocoded in two ways


def find_suspicious(
    lon: FloatArray, lat: FloatArray, spots: IntArray, file_rows: IntArray
) -> tuple[SuspiciousPoint, ...]:
    """Busiest first. `spots` numbers the distinct places, and `file_rows` the rows in the file."""
    counts = np.bincount(spots)
    busiest = np.argsort(-counts, kind="stable")[:10]
    least = max(_LEAST_ROWS, _LEAST_SHARE * len(spots), _TIMES_THE_TENTH * counts[busiest[-1]])
    points, free = [], np.ones(len(spots), bool)
    for spot in busiest[counts[busiest] >= least]:
        if free[first := int(np.argmax(spots == spot))]:
            east, north = round(float(lon[first]), 6), round(float(lat[first]), 6)
            here = free & at_address(east, north, lon, lat)
            free &= ~here
            share, rows, row = float(here.mean()), int(here.sum()), int(file_rows[first])
            points.append(SuspiciousPoint(lon=east, lat=north, rows=rows, share=share, row=row))
    return tuple(points)


def warning_about(point: SuspiciousPoint) -> str:
    return (
        f"{counted(point.rows)} ({point.share:.1%}) sit at one point, "
        f"{describe(point.lon, point.lat)}. It may be a police station or a default address, and "
        "can be left out (--drop-suspicious)."
    )


def has_suspicious_rows(incidents: Incidents) -> bool:
    report = incidents.report
    return bool(report.suspicious_points) and all(g.reason != REASON for g in report.dropped)


def leave_out_suspicious(incidents: Incidents) -> Incidents:
    if not has_suspicious_rows(incidents):
        return incidents
    report, points = incidents.report, incidents.report.suspicious_points
    lon, lat = (incidents.table[axis].to_numpy() for axis in ("lon", "lat"))
    lost = np.any([at_address(point.lon, point.lat, lon, lat) for point in points], axis=0)
    if lost.all():
        raise InputError(f"All of {incidents.name} is at suspicious points. Leave them in.")
    table = standardise(incidents.table[~lost])
    examples = tuple(Example(row=p.row, values=f"{p.lon}, {p.lat}") for p in points)
    repeats = int(table["incident"].duplicated().sum())
    before, after = (repeats_note(n, report.columns) for n in (report.repeated_ids, repeats))
    changes = {
        "dropped": (*report.dropped, Dropped(reason=REASON, rows=lost.sum(), examples=examples)),
        "warnings": tuple(w for w in report.warnings if w not in map(warning_about, points)),
        "notes": (*(note for note in report.notes if note not in before), *after),
        "repeated_ids": repeats,
    }
    return replace(incidents, table=table, report=report.model_copy(update=changes))


def at_address(east: float, north: float, lon: FloatArray, lat: FloatArray) -> BoolArray:
    near = np.abs(lat - north) < 0.001
    near[near] = km_from((east, north), lon[near], lat[near]) <= _SAME_ADDRESS_KM
    return near
