"""Categories that stop on the day when another begins, at much the same rate."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import BoolArray, IntArray

_LEAST_ROWS = 6  # under each name, and due under each while the other was in use
_LEAST_DUE = 30  # under both together
_STRAYS = 0.05  # of a name's rows, that may lie on the other's days
_DAYS_BESIDE = 182
_USUAL_CHANGE = 0.25  # in the log of a rate from one half year to the next
_MOST_ERRORS = 3.0


class Pair(NamedTuple):
    old: int
    new: int
    day: int  # the new name's first


def renamed_pairs(counts: IntArray, covered: BoolArray, names: Sequence[str]) -> list[Pair]:
    """From [categories, T] daily counts. Of several rivals, the nearest in rate and name wins."""
    running = (counts * covered).cumsum(axis=1)
    totals = running[:, -1:]
    begins, ends = ((running <= share * totals).sum(axis=1) for share in (_STRAYS, 1 - _STRAYS))
    enough = totals[:, 0] >= _LEAST_ROWS
    rivals = []
    for old, new in np.argwhere((ends[:, None] <= begins) & enough & enough[:, None]).tolist():
        if old != new and (found := _handover(running[old], running[new], covered)):
            likeness = SequenceMatcher(None, names[old].casefold(), names[new].casefold()).ratio()
            rivals.append((found[1] - _MOST_ERRORS * likeness, Pair(old, new, found[0])))
    pairs: list[Pair] = []
    for _, pair in sorted(rivals):
        if not any(pair.old == one.old or pair.new == one.new for one in pairs):
            pairs.append(pair)
    return sorted(pairs, key=lambda pair: pair.day)


def _handover(old: IntArray, new: IntArray, covered: BoolArray) -> tuple[int, float] | None:
    """From running totals: the day, and how many standard errors the rates beside it differ by."""
    astray = old[-1] - old + new
    day = len(astray) - int(astray[::-1].argmin())
    before, after = (min(days, _DAYS_BESIDE) for days in (day, len(old) - day))
    days = covered[day - before : day].sum(), covered[day : day + after].sum()
    if not all(days):
        return None
    earlier = old[day - 1] - (old[day - before - 1] if day > before else 0)
    later = new[day + after - 1] - new[day - 1]
    due = earlier * days[1] / days[0], later * days[0] / days[1]
    if min(earlier, later, *due) < _LEAST_ROWS or sum(due) < _LEAST_DUE:
        return None
    if old[-1] - old[day - 1] > 2 * _STRAYS * later or new[day - 1] > 2 * _STRAYS * earlier:
        return None
    errors = abs(np.log(later / due[0])) / np.sqrt(1 / earlier + 1 / later + _USUAL_CHANGE**2)
    return (day, float(errors)) if errors <= _MOST_ERRORS else None
