"""The column of incident ids: one whose repeats share a time and a place, whatever its name."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.rivals import Choice
from crimeclock.incidents.options import PLACE_ROLES, START_ROLES
from crimeclock.incidents.values import vocabulary as v
from crimeclock.incidents.values.cells import Text, distinct, mask

# Given a column, some of its values and other columns: those columns in the rows with the values.
Lookup = Callable[[str, Text, list[str]], dict[str, Text]]

_ENOUGH_ROWS = 40
_MOST_TRIED = 6
_LEAST_REPEATS = 3
_RUN_TOGETHER = re.compile(r"^(\w{3,}?)(number|num|nbr|no|nr|id)$")  # as in CASENO
_NOT_AN_ID = (  # a time, a decimal, a date, or text
    r"\d:\d\d|^-?\d+[.,]\d\d+$|^\d{4}[-/]\d\d?[-/]\d\d?$|^\d\d?[-/.]\d\d?[-/.]\d{4}$|\s.*\s|[(,]"
)


@dataclass
class _Candidate:
    column: Column
    name_merit: float
    merged: float = 0.0  # the share of all rows that repeat one of its ids, at one time and place


def choose_id(
    sample: list[Column], roles: Mapping[str, str], chosen: Mapping[str, str], lookup: Lookup
) -> Choice:
    candidates = [_Candidate(c, _by_name(c)) for c in sample if _could_be_an_id(c)]
    candidates.sort(key=lambda candidate: (-candidate.name_merit, -candidate.column.variety))
    for candidate in candidates[:_MOST_TRIED]:
        candidate.merged = _merged(candidate, roles, lookup)
    most = max((candidate.merged for candidate in candidates), default=0)
    # A name decides between columns that merge about as many rows.
    fitting = [c for c in candidates if c.merged >= most - 0.02 and (c.name_merit or c.merged)]
    name = chosen.get("id", fitting[0].column.name if fitting else "")
    choice = Choice({"id": name} if name else {})
    used = next((c for c in candidates if c.column.name == name), None)
    for other in candidates:
        if other is used or not (other.name_merit >= 2 or other.merged):
            continue
        if abs(other.merged - (used.merged if used else 0)) > 0.02:
            how = f"about {1 - other.merged:.0%} of the rows would then be separate incidents"
            remark = f"{other.column.name!r} could be the incident id too: {how}"
            in_doubt = (
                "id" not in chosen and used is not None and other.name_merit > used.name_merit
            )
            choice.add_rival({"id": other.column.name}, remark, in_doubt)
            break
    return choice


def _could_be_an_id(column: Column) -> bool:
    count = len(column.values)
    if not column.has_any_digit or (count >= _ENOUGH_ROWS and column.variety < 0.1 * count):
        return False
    if _by_name(column):
        return True
    about_place_or_time = column.says(v.AXES) or column.says(v.DATE) or column.says(v.TIME)
    if about_place_or_time or column.says(v.ADDRESS) or column.variety < 0.15 * len(column.cells):
        return False
    return column.share(r"\d") >= 0.5 and column.share(_NOT_AN_ID) < 0.2


def _by_name(column: Column) -> float:
    """An incident's id, which its rows share, beats an id that every row has for itself."""
    words = _RUN_TOGETHER.sub(r"\1 \2", column.words)
    number, key = v.NUMBER.found_in(words), v.KEY.found_in(words)
    if not (number or key or words in v.CASE_ALONE) or v.NOT_A_CASE.found_in(words):
        return 0
    few = len(column.values) >= _ENOUGH_ROWS and column.variety < 0.2 * len(column.values)
    if few or column.share(r"\d") < 0.5:
        return 0
    if words in v.CASE_ALONE or v.CASE.found_in(words):
        return 2 + 0.5 * number + column.filled + 0.25 * column.says(v.OCCURRENCE)
    return float(column.words == "id" or column.says(v.OFFENCE) or column.says(v.ITEM))


def _merged(candidate: _Candidate, roles: Mapping[str, str], lookup: Lookup) -> float:
    """Looks beyond the sample for the other rows of its ids, as a sample holds few pairs."""
    column = candidate.column
    when, where = ([roles[r] for r in group if r in roles] for group in (START_ROLES, PLACE_ROLES))
    found = lookup(column.name, column.distinct, [column.name, *when, *where])
    values, ids = distinct(found[column.name])
    if len(ids) - len(values) < _LEAST_REPEATS:
        return 0
    repeats = pd.Index(ids).duplicated()
    first = np.flatnonzero(~repeats)[ids]

    def agrees(names: list[str]) -> np.ndarray:
        return np.all([mask(pc.equal(found[name], found[name].take(first))) for name in names], 0)

    same_time, same_place = agrees(when), agrees(where)
    # Each id has one vote, so that a filler on thousands of rows spoils nothing.
    sizes = np.bincount(ids)[ids]
    votes = repeats / np.maximum(sizes - 1, 1)
    if candidate.name_merit >= 2:  # a later report on a case may have its own time or place
        sound = np.average(same_time | same_place, weights=votes) >= 0.3
    else:
        sound = np.average(same_time & same_place, weights=votes) >= 0.6
    together = np.bincount(ids, repeats & same_time & same_place) / np.bincount(ids)
    sampled = pc.index_in(column.values, values).drop_null().to_numpy()
    return float(together[sampled].mean() * column.filled) if sound else 0
