"""Single points that hold so many rows that they may be a police station or a default address."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.incidents import UNCATEGORISED, Incidents, has_place, standardise
from crimeclock.incidents.places.spots import km_from
from crimeclock.incidents.places.world import describe
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.reporting.report import (
    Dropped,
    Example,
    ImportReport,
    SuspiciousPoint,
    marks_of,
    repeats_note,
)

REASON = "a suspicious point"
WARNING_MARK = "sit at one point"  # in every release's warning about one

_LEAST_SHARE = 0.01
_LEAST_ROWS = 20
_TIMES_THE_TENTH = 4  # so that a file snapped to a few dozen centres has no suspicious point
_SAME_ADDRESS_KM = 0.02  # one door is often geocoded in two ways
_NEARLY_ALL = 0.8
_CATEGORIES_NAMED = 3


def find_suspicious(
    table: pd.DataFrame, spots: IntArray, file_rows: IntArray
) -> tuple[SuspiciousPoint, ...]:
    """Busiest first. `spots` numbers the distinct places, and `file_rows` the rows in the file."""
    lon, lat = table["lon"].to_numpy(), table["lat"].to_numpy()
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
            point = SuspiciousPoint(lon=east, lat=north, rows=rows, share=share, row=row)
            points.append(_described(point, table[here]))
    return tuple(points)


def suspicious_points(incidents: Incidents) -> list[SuspiciousPoint]:
    """The report's, with what an older release did not store."""
    report, table = incidents.report, incidents.table
    points = list(report.suspicious_points)
    if any(group.reason == REASON for group in report.dropped) and not any(
        point.left_out for point in points
    ):
        return [point.model_copy(update={"left_out": True}) for point in points]
    return [
        p if p.categories or p.left_out else _described(p, table[at_point(p, table)])
        for p in points
    ]


def _described(point: SuspiciousPoint, rows: pd.DataFrame) -> SuspiciousPoint:
    names = rows["place"][rows["place"] != ""].value_counts()
    kinds = rows["category"].value_counts().head(_CATEGORIES_NAMED)
    return point.model_copy(
        update={
            "name": str(names.index[0]) if names.any() else "",
            "categories": {str(kind): int(count) for kind, count in kinds.items() if count},
        }
    )


def name_of(point: SuspiciousPoint) -> str:
    return point.name or describe(point.lon, point.lat)


def mix_of(point: SuspiciousPoint) -> str:
    shares = {name: rows / point.rows for name, rows in point.categories.items()}
    return ", ".join(
        f"{share:.0%} {name}" for name, share in shares.items() if name != UNCATEGORISED
    )


def likely_cause(point: SuspiciousPoint) -> str:
    """A station takes reports of every kind. One offence suggests somewhere that it happens."""
    name, rows = next(iter(point.categories.items()), (UNCATEGORISED, 0))
    if name != UNCATEGORISED and rows >= _NEARLY_ALL * point.rows:
        return "Being nearly all one offence, it may be a real hot spot or a default address"
    return "It may be a police station or a default address"


def warning_about(point: SuspiciousPoint) -> str:
    where = describe(point.lon, point.lat)
    named, mix = f"{where} ({point.name})" if point.name else where, mix_of(point)
    mix = f": {mix}" if mix else ""
    return (
        f"{counted(point.rows)} ({point.share:.1%}) {WARNING_MARK}, {named}{mix}. "
        f"{likely_cause(point)}, and can be left out (--drop-suspicious)."
    )


def leave_out_suspicious(incidents: Incidents, which: Collection[int] | None = None) -> Incidents:
    """Without the rows at the report's points: at all of them, or those at these positions."""
    points = suspicious_points(incidents)
    going = [p for at, p in enumerate(points) if not p.left_out and (which is None or at in which)]
    return _without(incidents, going, points)


def leave_out_like(base: Incidents, export: Incidents) -> Incidents:
    """Without the rows at the points that `base` leaves out."""
    going = [point for point in suspicious_points(base) if point.left_out]
    own = suspicious_points(export)
    lon, lat = np.reshape([(point.lon, point.lat) for point in own], (-1, 2)).T
    gone = np.any([np.zeros(len(own)), *(at_address(p.lon, p.lat, lon, lat) for p in going)], 0)
    return _without(export, going, [p for p, goes in zip(own, gone, strict=True) if not goes])


def _without(
    incidents: Incidents, going: list[SuspiciousPoint], points: list[SuspiciousPoint]
) -> Incidents:
    lost = np.any([at_point(point, incidents.table) for point in going], axis=0)
    if not lost.any():
        return incidents
    if lost[has_place(incidents.table)].all():
        raise InputError(f"All of {incidents.name} is at suspicious points. Leave them in.")
    table, report = standardise(incidents.table[~lost]), incidents.report
    examples = tuple(Example(row=p.row, values=f"{p.lon}, {p.lat}") for p in going)
    marks = marks_of(incidents.table["time"].to_numpy()[lost].astype("M8[m]").astype(int).tolist())
    group = Dropped(reason=REASON, rows=lost.sum(), examples=examples, marks=marks)
    report = report.dropping(group)
    points = [p.model_copy(update={"left_out": True}) if p in going else p for p in points]
    return replace(incidents, table=table, report=with_points(report, points, table))


def with_points(
    report: ImportReport, points: list[SuspiciousPoint], table: pd.DataFrame
) -> ImportReport:
    """The report of a table whose rows have changed."""
    repeats = int(table["incident"].duplicated().sum())
    before, after = (repeats_note(n, report.columns) for n in (report.repeated_ids, repeats))
    others = [warning for warning in report.warnings if WARNING_MARK not in warning]
    changes = {
        "suspicious_points": tuple(points),
        "warnings": (*(warning_about(p) for p in points if not p.left_out), *others),
        "notes": (*(note for note in report.notes if note not in before), *after),
        "repeated_ids": repeats,
    }
    return report.model_copy(update=changes)


def at_point(point: SuspiciousPoint, table: pd.DataFrame) -> BoolArray:
    return at_address(point.lon, point.lat, table["lon"].to_numpy(), table["lat"].to_numpy())


def at_address(east: float, north: float, lon: FloatArray, lat: FloatArray) -> BoolArray:
    near = np.abs(lat - north) < 0.001
    near[near] = km_from((east, north), lon[near], lat[near]) <= _SAME_ADDRESS_KM
    return near
