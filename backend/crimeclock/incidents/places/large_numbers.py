"""Coordinates too large for degrees: a map's grid, or degrees in disguise."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.incidents.places import crs as systems
from crimeclock.incidents.places.points import Points
from crimeclock.incidents.places.scales import (
    BEYOND_ANY_GRID,
    from_packed_angles,
    scales_to_degrees,
    scales_within,
)
from crimeclock.incidents.places.world import describe, is_habitable
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import Question, listing
from crimeclock.incidents.values.vocabulary import LATITUDE, says


def both_large(x: FloatArray, y: FloatArray) -> bool:
    return min(np.median(np.abs(x)), np.median(np.abs(y))) > 180


def _such_as(points: Points, names: list[str], account: Account) -> str:
    row = int(np.argmax(account.kept & (np.fmax(np.abs(points.x), np.abs(points.y)) > 180)))
    return f"Places in {listing(names)}, such as ({points.x[row]:.12g}, {points.y[row]:.12g}),"


def restore_degrees(
    points: Points, names: list[str], told: bool, ragged: bool, account: Account
) -> None:
    """Undo what keeps numbers from being degrees. Leaves those that may well be projected.

    `told` is whether a system of degrees was stated, and `ragged` whether sizes differed by tens.
    """
    x, y = points.x[account.kept], points.y[account.kept]
    called = says(names[-1], LATITUDE)
    mangled = ragged or max(np.median(np.abs(x)), np.median(np.abs(y))) > BEYOND_ANY_GRID
    if called and np.all((x > 180) & (x < 360) & (np.abs(y) <= 90)):
        points.x = points.x - 360
        account.note("Longitudes run from 0 to 360, and were taken as degrees east.")
        return
    packed = [from_packed_angles(np.where(account.kept, a, np.nan)) for a in (points.x, points.y)]
    if called and packed[0] is not None and packed[1] is not None:
        points.x, points.y = packed[0], packed[1]
        account.note("Coordinates were read as degrees, minutes and seconds run together.")
        return
    if both_large(x, y) and called + told + mangled < 2:
        return
    if len(found := scales_to_degrees(x, y)) != 1:
        if both_large(x, y) and not mangled:
            return
        raise Question(
            f"{_such_as(points, names, account)} are neither degrees nor a map's grid. They seem "
            "to have lost their decimal mark, as in a spreadsheet with other separators, and "
            f"{'several places fit' if found else 'no city fits'} them. Export the file again, "
            "without saving it from a spreadsheet.",
            "columns",
            "If other columns hold the places, name them with --column lon=NAME and lat=NAME.",
        )
    points.x, points.y = points.x / found[0][0], points.y / found[0][1]
    centre = (float(np.median(axis[account.kept])) for axis in (points.x, points.y))
    account.warn(
        f"Coordinates in {listing(names)} had lost their decimal mark. It was put where alone "
        f"they make a city on land, around {describe(*centre)}."
    )


def from_projected(
    points: Points, names: list[str], crs: str | None, ragged: bool, account: Account
) -> tuple[FloatArray, FloatArray]:
    values = _such_as(points, names, account)
    if crs is None or systems.is_geographic(crs):
        whole = crs is None and not np.any(points.x[account.kept] % 1)
        raise Question(
            f"{values} are not degrees, but seem to be projected. "
            "Which coordinate system are they in?",
            "crs",
            systems.REMEDY + " For degrees that lost their decimal mark, give EPSG:4326." * whole,
        )
    degrees = np.fmax(np.abs(points.x), np.abs(points.y)) <= 180
    kept = np.flatnonzero(account.kept & ~degrees)
    trial = kept[:: max(1, len(kept) // 500)]
    swapped = False
    for x, y in ((points.x, points.y), (points.y, points.x)):
        if systems.in_area_of_use(crs, *systems.to_degrees(crs, x[trial], y[trial])).mean() >= 0.5:
            swapped = x is points.y
            break
    else:
        x, y = points.x, points.y
        mangled = ragged or np.median(np.fmax(np.abs(x), np.abs(y))[trial]) > BEYOND_ANY_GRID
        if not mangled or len(found := scales_within(crs, x[trial], y[trial])) != 1:
            raise Question(
                f"{values} fall outside the area that {systems.crs_name(crs)} covers. "
                "Which coordinate system are they in?",
                "crs",
                systems.REMEDY,
            )
        x, y = x / found[0][0], y / found[0][1]
        account.warn(
            f"Coordinates in {listing(names)} had lost their decimal mark. It was put where alone "
            f"they lie within {systems.crs_name(crs)}."
        )
    lon, lat = np.where(degrees, (points.x, points.y), systems.to_degrees(crs, x, y))
    centre = float(np.median(lon[trial])), float(np.median(lat[trial]))
    account.note(
        f"Places were converted from {systems.crs_name(crs)}, and lie around {describe(*centre)}."
    )
    if swapped:
        account.warn(f"East and north were the wrong way round in {listing(names)}; exchanged.")
    if not is_habitable(*centre):
        account.warn(
            f"In {systems.crs_name(crs)} the incidents lie at sea. Check the coordinate system."
        )
    return lon, lat
