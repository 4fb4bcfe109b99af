"""The columns that name the offence and the district. Either may be missing."""

from collections.abc import Mapping

import numpy as np

from crimeclock.incidents.columns import label_words as w
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.rivals import Choice
from crimeclock.incidents.places.points import Points
from crimeclock.incidents.values import vocabulary as v
from crimeclock.incidents.values.cells import distinct

_ENOUGH_ROWS = 40  # to tell labels, which repeat, from ids and free text
_ENOUGH_PLACES = 100
_OFFERED = 0.01  # the merit of a column that is not chosen, but that the user may want
_CLOSE = 0.25
_MANY_TYPES = 20


def choose_labels(sample: list[Column], chosen: Mapping[str, str], points: Points) -> Choice:
    free = [column for column in sample if len(column.values)]
    taken = {name for role, name in chosen.items() if role != "category"}
    merits = {c: _as_category(c) for c in free if c.name not in taken}
    if merits and (broad := _broader(merits)):
        merits[broad] = max(merits.values()) + _CLOSE / 2
    choice = _choose("category", merits, chosen)
    taken = {*choice.roles.values(), chosen.get("id", "")}
    merits = {c: _as_district(c, points) for c in free if c.name not in taken}
    return choice | _choose("district", merits, chosen)


def is_by_night(sample: list[Column], category: str | None, file: str) -> bool:
    """Whether the incidents are of a kind that peaks at midnight, such as shootings."""
    labels = next((column for column in sample if column.name == category), None)
    if labels and (labels.saying(w.BY_NIGHT) >= 0.5 or labels.saying(w.CRIMES) >= 0.5):
        return labels.saying(w.BY_NIGHT) >= 0.5
    return any(v.says(name, w.BY_NIGHT) for name in (file, *(column.name for column in sample)))


def _choose(role: str, merits: Mapping[Column, float], chosen: Mapping[str, str]) -> Choice:
    ranked = sorted((c for c in merits if merits[c] > 0), key=lambda column: -merits[column])
    name = chosen.get(role, ranked[0].name if ranked and merits[ranked[0]] > _OFFERED else "")
    choice = Choice({role: name} if name else {})
    used = next((column for column in merits if column.name == name), None)
    for other in ranked:
        close = used is None or merits[other] >= merits[used] - _CLOSE
        # A code and its description make the same groups.
        if (
            other is not used
            and close
            and not (used and _nests(used, other) and _nests(other, used))
        ):
            instead = f"in place of {name!r}" if name else "though it does not look like one"
            remark = f"{other.name!r} could be the {role}, {instead}"
            choice.add_rival({role: other.name}, remark, in_doubt=False)
            break
    return choice


def _broader(merits: Mapping[Column, float]) -> Column | None:
    """A column of offences that is nearly as likely, in which the best one's many types nest."""
    best, *others = sorted(merits, key=lambda column: -merits[column])
    for other in others if best.variety > _MANY_TYPES else ():
        likely = merits[other] > max(1, merits[best] - 1.5) and other.saying(w.INCIDENTS) >= 0.5
        likely |= other.words == "category" and other.saying(w.INCIDENTS) > 0  # most may be "Other"
        if likely and 3 <= other.variety <= best.variety / 2 and _nests(best, other, 1.1):
            return other
    return None


def _nests(narrow: Column, broad: Column, slack: float = 1) -> bool:
    first, second = (distinct(column.cells)[1].astype(np.int64) for column in (narrow, broad))
    return len(np.unique(first * len(second) + second)) <= slack * (first.max() + 1)


def _repeats(column: Column) -> bool:
    return len(column.values) < _ENOUGH_ROWS or column.variety <= 0.7 * len(column.values)


def _as_category(column: Column) -> float:
    """A name such as "Type of X" counts only if X is the incident. Else the values must say so."""
    offence, kind = column.says(v.OFFENCE), column.says(v.KIND)
    doubtful = column.says(w.NOT_AN_OFFENCE)
    if (
        not _repeats(column)
        or (doubtful and not kind)
        or (column.is_numeric and not (offence or kind))
    ):
        return 0
    if column.share(r"(?i)^(y|n|yes|no|true|false)$|^\d+[-/:]\d+[-/: ]|^\d+:\d\d$") > 0.5:
        return 0
    event = column.says(w.EVENT)
    if column.share(r"[A-Za-z]{3}|[^ -~]") < 0.5:  # a code: better than nothing
        counts = column.says(v.DATE | v.TIME | v.HOUR | v.YEAR | v.MONTH | v.DAY | v.NUMBER)
        is_code = (offence or (event and kind)) and not (doubtful or counts)
        return 0.1 + 0.1 * kind if is_code and 2 < column.variety < len(column.values) else 0
    described = column.says(w.DESCRIPTION)
    share = column.saying(w.INCIDENTS if offence or kind or described or event else w.CRIMES)
    narrative = column.variety == len(column.values) > 8 or column.share_as_long_as(100) > 0.1
    if doubtful and column.saying(w.CRIMES) < 0.5:  # but a "Clearance Group" may be full of thefts
        return 0
    if (offence or kind) and column.saying(w.OTHER_KINDS) > max(0.5, share):
        return 0
    of_the_incident = offence or (kind and (event or not w.GENERAL.leave(column.words)))
    if not of_the_incident and (share < (0.5 if kind else 0.25) or narrative):
        return _OFFERED if (kind or described) and not narrative and column.variety > 1 else 0
    named = 2.0 * offence + 2 * kind + column.says(w.BROAD) - column.says(w.DETAILED)
    named += 0.5 * (event and not offence) - 2 * (column.variety == 1 and not share)
    return (
        named
        + 5 * min(2 * share, 1)
        + share * (not offence)
        + 3 * column.filled
        - 0.3 * np.log2(column.variety)
    )


def _as_district(column: Column, points: Points) -> float:
    rank = 2.0 if column.says(v.POLICE_AREA) else 1 if column.says(v.SMALL_AREA) else 0
    if not rank or column.says(v.TIME) or column.says(v.AXES) or not _repeats(column):
        return 0
    if column.says(w.NOT_AN_AREA) or column.share(r"(?i)^(y|n|yes|no|true|false)$") > 0.5:
        return 0
    compact = _is_compact(column, points)
    if column.says(w.ANOTHER_SERVICE):
        return 0 if compact is False else _OFFERED
    if column.says(w.POLICE):
        rank = max(rank, 2) + 0.25
    elif (vague := w.OF_AN_AREA.leave(column.words)) or "dist" in column.words.split():
        if compact is False:  # "X Division" may be anything, and "Dist" a distance
            return 0
        rank *= 0.4 if vague else 1
    named = not column.is_numeric
    merit = 2 * rank + 0.5 * named + column.filled + (2 <= column.variety <= 80)
    return merit + 3 * (compact is not False)


def _is_compact(column: Column, points: Points) -> bool | None:
    """Whether the nearest other place shares a row's label more than by chance. None if unknown."""
    rows = np.flatnonzero(np.isfinite(points.x + points.y) & column.is_filled)
    places, first = np.unique(points.x[rows] + 1j * points.y[rows], return_index=True)
    labels = distinct(column.cells.take(rows[first]))[1]
    if len(places) < max(_ENOUGH_PLACES, 2 * column.variety) or not labels.any():
        return None
    tried = np.arange(0, len(places), 1 + len(places) // 150)
    east, north = (axis[tried, None] - axis for axis in (places.real, places.imag))
    distances = east * east + north * north
    distances[np.arange(len(tried)), tried] = np.inf
    agreement = np.mean(labels[distances.argmin(axis=1)] == labels[tried])
    chance = np.sum((np.bincount(labels) / len(labels)) ** 2)
    return bool(agreement - chance > 0.25 * (1 - chance))
