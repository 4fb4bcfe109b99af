"""Borders that were redrawn, told from rows that lie side by side and name different districts.

Along a fixed border, either name is as likely to be the earlier. Where ground has changed hands,
the one is always before some day and the other after it.
"""

from typing import NamedTuple

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray

_BITS = 16
_LEAST_ERRORS = 5.0
_LEAST_GROUND = 0.08  # of either district
_MOST_GROUND = 0.5  # that a district must hand over if it ends, or take over if it begins


class Move(NamedTuple):
    old: int
    new: int
    day: int  # the first under the new border


def along_the_ground(lon: FloatArray, lat: FloatArray) -> IntArray:
    """An order in which each point is near the next: Morton's. Ties are shuffled."""
    key = np.zeros(len(lon), np.uint64)
    for axis, shift in ((lon, 0), (lat, 1)):
        bits = ((axis - axis.min()) / max(np.ptp(axis), 1e-9) * (2**_BITS - 1)).astype(np.uint64)
        for step, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
            bits = (bits | bits << step) & mask
        key |= bits << shift
    return np.argsort(
        key << 32 | np.random.default_rng(0).integers(2**32, size=len(key), dtype="u8")
    )


def moved_borders(label: IntArray, day: IntArray, days: int) -> list[Move]:
    """From rows in order `along_the_ground`, each with a district's number and a day's."""
    labels = int(label.max(initial=0)) + 1
    apart = np.flatnonzero((label[1:] != label[:-1]) & (day[1:] != day[:-1]))
    early, late = apart + (day[apart + 1] < day[apart]), apart + (day[apart + 1] > day[apart])
    flows = label[early].astype(np.int64) * labels + label[late]

    def across(flow: int) -> IntArray:
        """[days] the pairs of which one row is before each day, and the other not."""
        opened, closed = (day[rows[flows == flow]] + 1 for rows in (early, late))
        steps = np.bincount(opened, minlength=days + 1) - np.bincount(closed, minlength=days + 1)
        return steps.cumsum()[:days]

    found: dict[Move, tuple[float, float]] = {}
    kinds, sizes = np.unique(flows, return_counts=True)
    for flow in kinds[sizes >= _LEAST_ERRORS**2].tolist():
        old, new = divmod(flow, labels)
        forth, back = across(flow), across(new * labels + old)
        at = int((forth - back).argmax())
        if (pairs := forth[at] - back[at]) >= _LEAST_ERRORS * np.sqrt(forth[at] + back[at] + 1):
            # A row on ground that changed hands has two neighbours, each of the other era or not.
            later = day >= at
            given = pairs / (2 * later.mean() * np.sum((label == old) & ~later))
            taken = pairs / (2 * (1 - later.mean()) * np.sum((label == new) & later))
            found[Move(old, new, at)] = given, taken
    return [move for move in found if _is_real(move, found, label, day)]


def _is_real(
    move: Move, found: dict[Move, tuple[float, float]], label: IntArray, day: IntArray
) -> bool:
    """A district that stops reporting, or starts, also has one-way pairs along its edge."""
    later = day >= move.day
    for side, own, era in ((0, move.old, later), (1, move.new, ~later)):
        is_absent = np.mean(label[era] == own) < 0.1 * np.mean(label[~era] == own)
        ground = sum(shares[side] for other, shares in found.items() if other[side] == own)
        if is_absent and ground < _MOST_GROUND:
            return False
    return max(found[move]) >= _LEAST_GROUND


def by_present_borders(
    label: IntArray, day: IntArray, points: FloatArray, moves: list[Move]
) -> IntArray:
    """An earlier row changes district if the nearest later row is in the one that gained."""
    from scipy.spatial import KDTree  # slow to import, and few files need it

    label = label.copy()
    for old in dict.fromkeys(move.old for move in sorted(moves, key=lambda move: move.day)):
        own = [move for move in moves if move.old == old]
        gainers = [move.new for move in own]
        last = max(move.day for move in own)
        earlier: BoolArray = (label == old) & (day < last)
        later = np.flatnonzero((day >= last) & np.isin(label, [old, *gainers]))
        later = later[np.unique(points[later] @ [1, 1j], return_index=True)[1]]
        label[earlier] = label[later[KDTree(points[later]).query(points[earlier])[1]]]
    return label
