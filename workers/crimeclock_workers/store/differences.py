"""An earlier version of a data set, as where its rows are in a later one and the few that are not.

Each export adds little, so five steps of undo then cost hardly more than none.
"""

import io
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from crimeclock.arrays import IntArray
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.incidents import standardise


@dataclass(frozen=True)
class Difference:
    own: Incidents  # all but the table is the earlier version's
    rows: IntArray  # for each of its rows, a place in the own table followed by the later one
    incident: IntArray  # a code means nothing outside its own version

    @classmethod
    def of(cls, earlier: Incidents, later: Incidents) -> Self:
        table, found = earlier.table, np.full(len(earlier), -1)
        if set(columns := table.columns.drop("incident")) <= set(later.table):
            old, new = (
                pd.util.hash_pandas_object(one.table[columns], index=False).to_numpy()
                for one in (earlier, later)
            )
            firsts = np.flatnonzero(~pd.Index(new).duplicated())
            found = np.append(firsts, -1)[pd.Index(new[firsts]).get_indexer(old)]
        own = found < 0
        own[table["lon"].notna().argmax()] = True  # a data set needs a row with a place
        rows = np.where(own, own.cumsum() - 1, found + own.sum())
        kept = replace(earlier, table=standardise(table[own]))
        return cls(kept, rows, table["incident"].to_numpy())

    def applied_to(self, later: Incidents) -> Incidents:
        own = self.own.table
        if self.rows.max() >= len(own):
            own = pd.DataFrame({name: _joined(own[name], later.table[name]) for name in own})
        table = own.iloc[self.rows].assign(incident=self.incident)
        return replace(self.own, table=standardise(table))

    def order(self) -> bytes:
        """The two arrays. Their steps are nearly all the same, so they pack into very little."""
        np.savez_compressed(
            packed := io.BytesIO(), steps=np.diff([self.rows, self.incident], prepend=0)
        )
        return packed.getvalue()

    @classmethod
    def read(cls, own: Incidents, order: Path) -> Self:
        try:
            with np.load(order) as packed:
                return cls(own, *packed["steps"].cumsum(axis=1))
        except (OSError, EOFError, ValueError, BadZipFile, zlib.error):
            raise InputError(
                f"{order.name} is missing or damaged. Restore it from a copy."
            ) from None


def _joined(first: pd.Series, second: pd.Series) -> pd.Series:
    if isinstance(first.dtype, pd.CategoricalDtype):
        labels = first.cat.categories.union(second.cat.categories)
        first, second = (one.cat.set_categories(labels) for one in (first, second))
    return pd.concat([first, second], ignore_index=True)
