"""A minus sign lost from every row, which only the rest of the file can show."""

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import FloatArray
from crimeclock.incidents.places.world import describe, zone_at
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.values.cells import Text, mask

_SECONDS_A_DEGREE = 240
_NEAR_SECONDS = 2.5 * 3600  # that a zone's clock may differ from the sun
_AMERICAN_STREET = r"(?i)\b(st|street|ave?|avenue|blvd|block)\b"
_TRIED = 500


def check_hemisphere(
    centre: tuple[float, float],
    offsets: FloatArray,
    date_order: str | None,
    streets: Text | None,
    account: Account,
) -> None:
    """`offsets` are the seconds east of UTC that the times are marked with, or NaN."""
    lon, lat = centre
    if reason := why_western(centre, offsets, date_order, streets):
        account.warn(
            f"The incidents lie around {describe(lon, lat)} ({zone_at(lon, lat)}), but {reason}. "
            f"If they belong around {describe(-lon, lat)} ({zone_at(-lon, lat)}), the longitudes "
            "have lost their minus sign: put it back in the file."
        )


def why_western(
    centre: tuple[float, float], offsets: FloatArray, date_order: str | None, streets: Text | None
) -> str | None:
    """What shows that an eastern centre has lost its minus sign."""
    if centre[0] <= 0:
        return None
    return _by_offsets(centre[0], offsets) or _by_habits(centre, date_order, streets)


def why_eastern(lon: float, offsets: FloatArray) -> str | None:
    """What shows that it has not. Spain keeps an eastern clock, so the mirror must not fit."""
    if _by_offsets(lon, -offsets) and lon * _SECONDS_A_DEGREE > _NEAR_SECONDS / 2:
        return "their times are marked with a zone east of Greenwich"
    return None


def _by_offsets(lon: float, offsets: FloatArray) -> str | None:
    tried = offsets[:: 1 + len(offsets) // _TRIED]
    sun = lon * _SECONDS_A_DEGREE
    western = (tried < 0) & (np.abs(tried + sun) <= _NEAR_SECONDS)
    return "their times are marked with a zone west of Greenwich" if western.mean() > 0.5 else None


def _by_habits(
    centre: tuple[float, float], date_order: str | None, streets: Text | None
) -> str | None:
    """North America mirrors onto inner Asia, where neither habit is at home."""
    lon, lat = centre
    if not (66 < lon < 160 and 25 < lat < 65):
        return None
    habits = ["their dates have the month first"] * (date_order == "mdy")
    if streets is not None:
        tried = streets[:: 1 + len(streets) // _TRIED]
        if mask(pc.match_substring_regex(tried, _AMERICAN_STREET)).mean() >= 0.3:
            habits.append("their streets have English names")
    if habits and zone_at(-lon, lat).startswith("America/"):
        return f"{' and '.join(habits)}, as in North America"
    return None
