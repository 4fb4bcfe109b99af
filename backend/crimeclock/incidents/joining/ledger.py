"""The rows of several files side by side, and which of them stand as each file is entered."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crimeclock.arrays import IntArray
from crimeclock.days import Span
from crimeclock.incidents.incidents import CASE, CODED, DELAY, KEY, UNKNOWN_DELAY, standardise
from crimeclock.incidents.joining.matching import Match, match
from crimeclock.incidents.joining.pairs import comparable

_UNKNOWN = {KEY: np.uint64(0), CASE: "", DELAY: UNKNOWN_DELAY}


@dataclass(frozen=True)
class Entry:
    """What one file did to the rows that stood."""

    found: Match
    new: int
    repeated: int
    corrected: int
    withdrawn: int
    hours_later: float  # than the same rows had before, as a rule


class Ledger:
    """Entering a file touches only the rows near its own, so the work follows the rows."""

    def __init__(self, tables: Sequence[pd.DataFrame]) -> None:
        self._starts = np.cumsum([0, *map(len, tables)])
        self._table = table = _stacked(tables)
        self._facts = comparable(table)
        self._incident = table["incident"].to_numpy() + np.repeat(
            self._starts[:-1], np.diff(self._starts)
        )
        self._known = {
            name: (table[name] != _UNKNOWN[name]).to_numpy() for name in table if name in _UNKNOWN
        }
        self._known |= {name: (table[name] != "").to_numpy() for name in ("district", "place")}
        self._known |= {n: table[n].notna().to_numpy() for n in table if n.startswith(CODED)}
        # A row keeps the details that only the row it replaced had. These say where each is.
        self._sources = {name: np.arange(len(table)) for name in self._known}
        self.standing = np.arange(self._starts[1])

    def rows(self, *columns: str) -> pd.DataFrame:
        return self._table[list(columns)].take(self.standing)

    def table(self) -> pd.DataFrame:
        rows = {name: source[self.standing] for name, source in self._sources.items()}
        columns = {n: column.array[rows.get(n, self.standing)] for n, column in self._table.items()}
        return standardise(pd.DataFrame(columns | {"incident": self._incident[self.standing]}))

    def enter(self, file: int, periods: tuple[Span, Span], is_newer: bool) -> Entry:
        """`periods` are of the standing rows and of the file. The newer of the two wins."""
        own = np.arange(*self._starts[file : file + 2])
        near = self._near(own, periods[1])
        old, new = (near, own) if is_newer else (own, near)
        older, newer = (self._facts.take(rows).reset_index(drop=True) for rows in (old, new))
        found = match(older, newer, periods if is_newer else (periods[1], periods[0]))
        paired = found.partner >= 0
        losers, winners = old[found.partner[paired]], new[paired]
        changed = ~found.same[paired] | self._inherit(losers, winners, found.by_id)
        self._unite(old, new, losers, winners)
        successor = np.arange(len(self._table))
        successor[losers], successor[old[found.withdrawn]] = winners, -1
        added = own[~paired] if is_newer else own[successor[own] == own]
        standing = successor[self.standing]
        self.standing = np.r_[standing[standing >= 0], added]
        shifts = np.diff(self._facts["minute"].to_numpy()[[losers, winners]], axis=0) / 60
        hours = float(np.median(shifts)) * (1 if is_newer else -1) if len(losers) >= 10 else 0
        corrected, withdrawn = (int(rows.sum()) * is_newer for rows in (changed, found.withdrawn))
        return Entry(
            found, len(added), len(own) - len(added) - corrected, corrected, withdrawn, hours
        )

    def _near(self, own: IntArray, period: Span) -> IntArray:
        """The standing rows that the file could repeat, correct or withdraw."""
        day, case = (self._facts[name].to_numpy() for name in ("day", "case"))
        first, last = np.array(period, "datetime64[D]").astype(np.int64)
        days = np.r_[first - 1 : last + 2, day[own]]
        near = np.isin(day[self.standing], days) | np.isin(case[self.standing], case[own])
        return self.standing[near]

    def _inherit(self, losers: IntArray, winners: IntArray, by_id: bool) -> np.ndarray:
        """Returns whether each winner has another value for a detail that both have."""
        changed = np.zeros(len(winners), bool)
        for name, source in self._sources.items():
            theirs, mine, known = source[losers], source[winners], self._known[name]
            values = self._table[name].array
            if name not in _UNKNOWN or (name == KEY and by_id):
                values = getattr(values, "codes", values)
                changed |= known[theirs] & known[mine] & np.asarray(values[theirs] != values[mine])
            source[winners] = np.where(known[mine], mine, theirs)
        return changed

    def _unite(self, old: IntArray, new: IntArray, losers: IntArray, winners: IntArray) -> None:
        """An incident may have rows in both files."""
        incident, (case, keyed) = (
            self._incident,
            (self._facts[c].to_numpy() for c in ("case", "keyed")),
        )
        grouped = keyed[winners] | (np.bincount(incident[new])[incident[winners]] > 1)
        # Earlier rows that stay follow the rest of their incident, or their id, into the newer.
        becomes = np.arange(len(incident))
        becomes[incident[losers[grouped]]] = incident[winners[grouped]]
        _, theirs, mine = np.intersect1d(case[old], case[new], return_indices=True)
        becomes[incident[old[theirs]]] = incident[new[mine]]
        incident[:] = becomes[incident]
        # A row with no id takes its partner's, for the files that follow.
        alone, partners = winners[~grouped], losers[~grouped]
        incident[alone] = incident[partners]
        for name in ("case", "keyed"):
            self._facts.loc[alone, name] = self._facts[name].to_numpy()[partners]


def _stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    columns = {}
    for name in dict.fromkeys([*(name for table in tables for name in table), KEY]):
        if name.startswith(CODED) or name in ("category", "district", "place"):
            columns[name] = pd.api.types.union_categoricals([_labels(t, name) for t in tables])
        else:
            parts = (t[name] if name in t else pd.Series(_UNKNOWN[name], t.index) for t in tables)
            columns[name] = pd.concat(parts).array
    return pd.DataFrame(columns, copy=False)


def _labels(table: pd.DataFrame, name: str) -> pd.Categorical:
    if name in table:
        return pd.Categorical.from_codes(
            table[name].cat.codes, table[name].cat.categories.astype(object)
        )
    return pd.Categorical.from_codes(np.full(len(table), -1), pd.Index([], dtype=object))
