"""Degrees and minutes run together, as a GPS receiver writes them: 4151.25 for 41°51.25'."""

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.places.points import Points
from crimeclock.incidents.places.world import describe, is_habitable
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import Question, counted, listing
from crimeclock.incidents.values.cells import Text, mask

_LARGEST = 18_000
_LEAST_ROWS = 3  # fewer are strays, unless they are the whole file
_RECEIVER_SPELLING = r"^[-+]?0\d|^[NSEW] ?\d|\d,? ?[NSEW]\b"  # padded, or with its hemisphere


def restore_minutes(
    points: Points, names: list[str], texts: list[Text], lettered: bool, account: Account
) -> None:
    """Leaves numbers of any other shape. `lettered` is whether a column gives a hemisphere."""
    size = np.fmax(np.abs(points.x), np.abs(points.y))
    large, small = account.kept & (size > 180), account.kept & (size <= 180)
    rows = large & (size <= _LARGEST)
    if rows.sum() < max(min(_LEAST_ROWS, account.kept.sum()), 0.9 * large.sum()):
        return
    given = np.array([points.x[rows], points.y[rows]])
    minutes = np.abs(given) % 100
    # A number that lost its decimal mark is whole.
    if np.mean(np.any(given % 1, axis=0)) < 0.9 or np.mean(np.all(minutes <= 60, axis=0)) < 0.99:
        return
    read = np.where(minutes <= 60, np.sign(given) * (np.abs(given) // 100 + minutes / 60), np.nan)
    centre, shifted = np.nanmedian(read, axis=1), np.median(given, axis=1) / 100
    if small.sum() >= max(_LEAST_ROWS, 0.03 * rows.sum()):
        home = np.abs([np.median(points.x[small]), np.median(points.y[small])])
        if np.hypot(*(np.abs(centre) - home)) > min(0.5, np.hypot(*(np.abs(shifted) - home))):
            return
    elif not (lettered or _skips_at_sixty(given) or any(_is_spelt_so(t, rows) for t in texts)):
        _require_land(centre.tolist(), shifted.tolist(), listing(names), given[:, 0])
    points.x, points.y = points.x.copy(), points.y.copy()
    points.x[rows], points.y[rows] = read
    account.lack("unreadable place", np.isnan(points.x + points.y), texts)
    account.need_a_row()
    account.warn(
        f"Coordinates in {counted(rows.sum())} were read as degrees and minutes run together "
        f"(NMEA, ddmm.mmmm), so that {abs(given[1, 0]):.12g} is {abs(given[1, 0]) // 100:.0f}° "
        f"{minutes[1, 0]:.4f}′. Check the places on the map."
    )


def _skips_at_sixty(given: FloatArray) -> bool:
    """Whether places run up to 59 minutes and go on at the next degree."""
    for axis in np.abs(given):
        ends, starts = axis[axis % 100 > 57] // 100, axis[axis % 100 < 3] // 100
        if np.isin(ends + 1, starts).any():
            return True
    return False


def _is_spelt_so(text: Text, rows: BoolArray) -> bool:
    tried = text.take(np.flatnonzero(rows)[:200])
    return bool(mask(pc.match_substring_regex(tried, _RECEIVER_SPELLING)).mean() >= 0.9)


def _require_land(centre: list[float], shifted: list[float], names: str, first: FloatArray) -> None:
    """With nothing else to go by, degrees times a hundred are as good a reading."""
    if is_habitable(*centre) and not is_habitable(*shifted):
        return
    doubt = (
        f"They could as well be degrees times 100, around {describe(*shifted)}"
        if is_habitable(*shifted)
        else "Nobody lives there, so a sign may be missing or the axes exchanged"
    )
    raise Question(
        f"Places in {names}, such as ({first[0]:.12g}, {first[1]:.12g}), seem to be degrees and "
        f"minutes run together (NMEA, ddmm.mmmm), around {describe(*centre)}. {doubt}. If they are "
        "NMEA, add a column called Hemisphere with NW, NE, SW or SE; if not, export plain degrees.",
        "columns",
        "If other columns hold the places, name them with --column lon=NAME and lat=NAME.",
    )
