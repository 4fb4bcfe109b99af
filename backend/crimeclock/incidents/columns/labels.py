"""The columns that name the offence, the incident and the district. Any may be missing."""

from collections.abc import Callable, Mapping

import numpy as np
import pyarrow.compute as pc

from crimeclock.incidents.columns import vocabulary as v
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.values.words import words_of

_ENOUGH_ROWS = 40  # to tell labels, which repeat, from ids and free text


def choose_labels(sample: list[Column], chosen: Mapping[str, str]) -> dict[str, str]:
    merits: dict[str, Callable[[Column], float]] = {
        "id": _as_id,
        "category": _as_category,
        "district": _as_district,
    }
    roles = {role: chosen[role] for role in merits if chosen.get(role)}
    for role, merit in merits.items():
        free = [c for c in sample if len(c.values) and c.name not in roles.values()]
        if role not in chosen and free and merit(best := max(free, key=merit)) > 0:
            roles[role] = best.name
    return roles


def _repeats(column: Column) -> bool:
    return len(column.values) < _ENOUGH_ROWS or column.variety <= 0.7 * len(column.values)


def _as_category(column: Column) -> float:
    offence, kind = column.says(v.OFFENCE), column.says(v.KIND)
    doubtful = column.says(v.NOT_AN_OFFENCE)
    if not _repeats(column) or (doubtful and not kind):
        return 0
    if column.share(r"(?i)^(y|n|yes|no|true|false)$|^\d+[-/:]\d+[-/: ]|^\d+:\d\d$") > 0.5:
        return 0
    if column.share(r"[A-Za-z]{3}|[^ -~]") < 0.5:  # a code: better than nothing
        is_code = offence and not (doubtful or column.says(v.TIME_UNITS) or column.says(v.NUMBER))
        return 0.1 + 0.1 * kind if is_code and 2 < column.variety < len(column.values) else 0
    counts = pc.value_counts(column.values).to_pylist()
    crimes = sum(each["counts"] for each in counts if v.CRIMES.found_in(words_of(each["values"])))
    share = crimes / len(column.values)
    narrative = column.variety == len(column.values) > 8 or column.share(r"(?s)^.{100}") > 0.1
    if not (offence or kind) and (share < 0.25 or narrative):
        return 0
    if doubtful and share < 0.5:  # "Location Type", but not a "Clearance Group" full of thefts
        return 0
    named = 2 * offence + 2 * kind + column.says(v.BROAD) - column.says(v.DETAILED)
    return named + 5 * min(2 * share, 1) + 3 * column.filled - 0.3 * np.log2(column.variety)


def _as_id(column: Column) -> float:
    """An incident's id, which its rows share, beats an id that every row has for itself."""
    if column.says(v.NOT_A_CASE) or column.share(r"\d") < 0.5:
        return 0
    if len(column.values) >= _ENOUGH_ROWS and column.variety < 0.2 * len(column.values):
        return 0
    number, key = column.says(v.NUMBER), column.says(v.KEY)
    if column.words in v.CASE_ALONE or (column.says(v.CASE) and (number or key)):
        return 2 + 0.5 * number + column.filled
    return float(column.words == "id" or (column.says(v.OFFENCE) and (number or key)))


def _as_district(column: Column) -> float:
    rank = 2 if column.says(v.POLICE_AREA) else 1 if column.says(v.SMALL_AREA) else 0
    if not rank or column.says(v.TIME) or column.says(v.AXES) or not _repeats(column):
        return 0
    political = any(word in column.words for word in ("council", "voting", "supervisor", "school"))
    named = not column.is_numeric
    return 2 * rank - 2 * political + 0.5 * named + column.filled + (2 <= column.variety <= 80)
