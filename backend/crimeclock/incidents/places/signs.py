"""Which rows are the sound ones, when some have a minus sign and the others lack it."""

from collections.abc import Callable

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.places.points import Points
from crimeclock.incidents.places.repair import UNSIGNED
from crimeclock.incidents.places.world import describe, is_habitable, zone_at

Centre = tuple[float, float]
# Why the rest of the file puts an eastern centre in the west, and why it leaves it in the east.
HemisphereClues = Callable[[Centre], tuple[str | None, str | None]]

_SLIPS = 0.02  # of the rows: so few minus signs may have been typed by mistake


def trust_minus_signs(
    given: FloatArray,
    points: Points,
    kept: BoolArray,
    repairs: dict[str, int],
    clues: HemisphereClues,
) -> None:
    """`points` have been made to agree with most of the rows `given` [2, rows].

    A minus sign is lost far more often than it is gained, so the few may be the sound ones.
    """
    mended = np.array([points.x, points.y])
    stripped = kept & (given < 0) & (mended == -given)
    if not (signed := stripped.any(axis=0)).any():
        return
    axes = stripped[:, signed].mean(axis=1) >= 0.5
    x, y = np.median(mended[:, kept], axis=1).tolist()
    here, there = (x, y), (-x if axes[0] else x, -y if axes[1] else y)
    if not is_habitable(*there):
        return
    west, east = clues(here) if axes[0] else (None, None)
    rows = repairs.pop(UNSIGNED)
    if not is_habitable(*here) or west or (not east and signed.sum() >= _SLIPS * kept.sum()):
        mended[axes] *= -1
        points.x, points.y = mended
        rows = int(np.sum(kept & np.any(given * mended < 0, axis=0)))
        here, there, reason = there, here, west or "a minus sign is more often lost than gained"
    else:
        reason = east or "so few rows have a minus sign"
    warning = f"{UNSIGNED} The incidents were placed around {describe(*here)} ({zone_at(*here)})"
    if is_habitable(*there):
        warning += (
            f", since {reason}. If they belong around {describe(*there)} ({zone_at(*there)}), "
            "correct the signs in the file"
        )
    repairs[warning + "."] = rows
