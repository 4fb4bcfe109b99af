"""Earlier rows and a newer export, as one table with one period and its gaps."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.days import Span, covered_days, runs_of
from crimeclock.errors import InputError
from crimeclock.incidents.checks.suspicious import at_point, suspicious_points
from crimeclock.incidents.coverage.period import find_period
from crimeclock.incidents.incidents import (
    CASE,
    CODED,
    DELAY,
    KEY,
    UNKNOWN_DELAY,
    Incidents,
    standardise,
)
from crimeclock.incidents.joining.alignment import aligned
from crimeclock.incidents.joining.matching import Match, match
from crimeclock.incidents.joining.reports import addition, joined_report
from crimeclock.incidents.places.spots import km_from
from crimeclock.incidents.places.world import describe
from crimeclock.incidents.renaming import with_new_names

_QUIET_ROWS = 3  # where fewer are due between two files, their lack is no sign of a gap
_ANOTHER_CITY_KM = 50
_UNKNOWN = {DELAY: UNKNOWN_DELAY, CASE: ""}


def join_all(parts: Sequence[Incidents]) -> Incidents:
    """The file whose rows reach latest is the newest. Between equals, the one given later is."""
    ordered = sorted(parts, key=lambda part: part.period[1])
    others = len(parts) - 1
    name = f"{ordered[0].name} and {others} more file{'s' * (others > 1)}"
    return replace(reduce(join, ordered), name=name)


def join(older: Incidents, newer: Incidents) -> Incidents:
    """Where both have a row, the newer wins. The last of `report.files` says what it brought."""
    if not is_same_place(older, newer):
        raise InputError(
            f"{newer.name} lies around {describe(*_centre(newer))}, but {older.name} around "
            f"{describe(*_centre(older))}. Files of different places make separate data sets."
        )
    newer = with_new_names(newer, older.report.renamed)
    table, other_names = aligned(older, newer)
    unwanted = np.zeros(len(table), bool)
    for point in suspicious_points(older):
        unwanted |= point.left_out and at_point(point, table)
    if unwanted.all():
        raise InputError(f"All of {newer.name} is at points that the data set leaves out.")
    table = table[~unwanted].reset_index(drop=True)
    found = match(older.table, table, (older.period, newer.period))
    merged, changed = _merged(older.table, table, found)
    period, gaps = _coverage(older, newer, find_period(merged["time"].to_numpy()))
    simulated = older.simulated or newer.simulated
    whole = Incidents(merged, older.report, older.name, simulated, period, gaps, newer.aoristic)
    brought = addition(older, replace(newer, table=table), found, changed)
    report = joined_report(older, newer, whole, brought, int(unwanted.sum()), other_names)
    return replace(whole, report=report)


def is_same_place(older: Incidents, newer: Incidents) -> bool:
    here, there = _centre(older), _centre(newer)
    reach = np.quantile(km_from(here, *older.placed[["lon", "lat"]].to_numpy().T), 0.99)
    return bool(km_from(here, *np.array([there]).T)[0] <= 2 * reach + _ANOTHER_CITY_KM)


def _centre(incidents: Incidents) -> tuple[float, float]:
    return float(incidents.table["lon"].median()), float(incidents.table["lat"].median())


def _merged(old: pd.DataFrame, new: pd.DataFrame, found: Match) -> tuple[pd.DataFrame, BoolArray]:
    """The table, and the newer rows that change a detail of their partner.

    A row takes its partner's position, and keeps what only the partner's file had.
    """
    paired = np.flatnonzero(found.partner >= 0)
    rows, partners = len(old) + paired, found.partner[paired]
    columns, changed = {}, np.zeros(len(new), bool)
    for name in dict.fromkeys([*old, *new]):
        if name.startswith(CODED) or name in ("category", "district", "place"):
            labels = pd.api.types.union_categoricals([_labels(t, name) for t in (old, new)])
            codes = labels.codes.copy()
            blank = -1 if name.startswith(CODED) else labels.categories.get_indexer([""])[0]
            theirs, mine = codes[partners], codes[rows]
            changed[paired] |= (theirs != mine) & (theirs != blank) & (mine != blank)
            codes[rows] = np.where(mine == blank, theirs, mine)
            columns[name] = pd.Categorical.from_codes(codes, labels.categories)
        elif name in _UNKNOWN:
            unknown = _UNKNOWN[name]
            values = pd.concat([t.get(name, pd.Series(unknown, t.index)) for t in (old, new)]).array
            source = np.arange(len(values))
            source[rows] = np.where(values[rows] == unknown, partners, rows)
            columns[name] = values[source]
        elif name != KEY:
            columns[name] = np.concatenate([old[name], new[name]])
    columns["incident"], columns[KEY] = _identities(old, new, found)
    order = np.arange(len(old))
    order[partners] = rows
    order = np.append(order[~found.withdrawn], len(old) + np.flatnonzero(found.partner < 0))
    return standardise(pd.DataFrame(columns).iloc[order]), changed


def _labels(table: pd.DataFrame, name: str) -> pd.Categorical:
    if name in table:
        return pd.Categorical.from_codes(
            table[name].cat.codes, table[name].cat.categories.astype(object)
        )
    return pd.Categorical.from_codes(np.full(len(table), -1), pd.Index([], dtype=object))


def _identities(
    old: pd.DataFrame, new: pd.DataFrame, found: Match
) -> tuple[np.ndarray, np.ndarray]:
    """Incident codes and keys for the rows of both. An incident may have rows in each."""
    keys = [
        t[KEY].to_numpy().copy() if KEY in t else np.zeros(len(t), np.uint64) for t in (old, new)
    ]
    theirs = old["incident"].to_numpy().copy()
    mine = new["incident"].to_numpy() + theirs.max() + 1
    paired = found.partner >= 0
    grouped = (keys[1] != 0) | new["incident"].duplicated(keep=False).to_numpy()
    # Earlier rows that stay follow the rest of their incident, or their id, into the newer file.
    becomes = np.arange(theirs.max() + 1)
    becomes[theirs[found.partner[paired & grouped]]] = mine[paired & grouped]
    shared = found.namesake >= 0
    becomes[theirs[shared]] = mine[found.namesake[shared]]
    theirs, alone = becomes[theirs], paired & ~grouped
    mine[alone], keys[1][alone] = theirs[found.partner[alone]], keys[0][found.partner[alone]]
    return np.concatenate([theirs, mine]), np.concatenate(keys)


def _coverage(older: Incidents, newer: Incidents, together: Span) -> tuple[Span, tuple[Span, ...]]:
    """An end that looked thin in one file may not in `together`, the period of all the rows."""
    parts = older, newer
    first, last = min(part.period[0] for part in parts), max(part.period[1] for part in parts)
    covered = np.zeros((last - first).days + 1, bool)
    for part in parts:
        own, start = covered_days(part.period, part.gaps), (part.period[0] - first).days
        covered[start : start + len(own)] |= own
    # A file's period runs from its first row to its last, which for a rare offence is too short.
    daily = sum(map(len, parts)) / sum(part.days_covered for part in parts)
    known = {*older.gaps, *newer.gaps}
    holes = runs_of(~covered, first)
    gaps = [h for h in holes if h in known or ((h[1] - h[0]).days + 1) * daily >= _QUIET_ROWS]
    return (min(first, together[0]), max(last, together[1])), tuple(gaps)
