"""Earlier and newer rows, paired one to one by what they have in common."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import DAY
from crimeclock.incidents.details.identity import same_cases
from crimeclock.incidents.incidents import KEY, has_place

SAME_SPOT_KM = 0.03  # exports differ in how they round


class Pairs:
    """Rows paired one to one, in stages from the surest evidence to the weakest."""

    def __init__(self, old: pd.DataFrame, new: pd.DataFrame) -> None:
        self._old, self._new = ({c: rows[c].to_numpy() for c in rows} for rows in (old, new))
        self.partner, self._earlier = np.full(len(new), -1), len(old)

    @property
    def taken(self) -> BoolArray:
        return np.bincount(self.partner + 1, minlength=self._earlier + 1)[1:] > 0

    def add(
        self,
        columns: list[str],
        old_rows: BoolArray | bool = True,
        new_rows: BoolArray | bool = True,
        within_km: float = np.inf,
    ) -> None:
        """Pair free rows that agree in `columns`. Several alike are paired from west to east."""
        old, new = map(np.flatnonzero, (old_rows & ~self.taken, new_rows & (self.partner < 0)))
        if not (len(old) and len(new)):
            return
        values = np.array([np.r_[self._old[c][old], self._new[c][new]] for c in columns], np.int64)
        x, y = (np.r_[self._old[axis][old], self._new[axis][new]] for axis in "xy")
        rows, is_new = np.r_[old, new], np.arange(len(x)) >= len(old)
        order = np.lexsort((y, x, is_new, *values))
        rows, is_new = rows[order], is_new[order]
        # In each run of equal values the earlier rows come first, and meet the newer in turn.
        run = np.cumsum(np.r_[False, np.diff(values[:, order]).any(axis=0)])
        earlier, newer = np.bincount(run, ~is_new).astype(int), np.flatnonzero(is_new)
        theirs = newer - earlier[run[newer]]
        found = (run[theirs] == run[newer]) & ~is_new[theirs]
        old, new = rows[theirs[found]], rows[newer[found]]
        near = self._km(old, new) <= within_km
        self.partner[new[near]] = old[near]

    def agree(self, column: str) -> BoolArray:
        """For each newer row, whether its partner has the same value."""
        paired = self.partner >= 0
        paired[paired] = self._old[column][self.partner[paired]] == self._new[column][paired]
        return paired

    def same(self) -> BoolArray:
        same = self.agree("minute") & self.agree("category")
        same[same] = self._km(self.partner[same], np.flatnonzero(same)) <= SAME_SPOT_KM
        return same

    def _km(self, old: IntArray, new: IntArray) -> np.ndarray:
        return np.hypot(*(self._old[axis][old] - self._new[axis][new] for axis in "xy"))


def comparable(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of all files as the numbers that `Pairs` compares. `x` and `y` are in km."""
    minute = table["time"].to_numpy().astype("datetime64[m]").astype(np.int64)
    places, keyed = table[["lon", "lat"]].to_numpy().T, table[KEY].to_numpy() != 0
    ids = np.where(keyed, len(table) + pd.factorize(table[KEY])[0], np.arange(len(table)))
    lon, lat = np.nan_to_num(places)  # rows with no place share one, far from any other
    facts = {
        "case": same_cases(ids, minute, places[0], places[1], table["category"].array.codes),
        "keyed": keyed,
        "placed": has_place(table),
        "minute": minute,
        "day": minute // DAY,
        "past": minute % 60,
        "x": lon * 111.2 * np.cos(np.radians(np.nanmedian(places[1]))),
        "y": lat * 111.2,
        "spot": np.rint(lon * 1e5).astype(np.int64) * 2**26 + np.rint(lat * 1e5).astype(np.int64),
    }
    labels = table.select_dtypes("category").drop(columns="place")
    return pd.DataFrame(facts | {name: column.cat.codes for name, column in labels.items()})
