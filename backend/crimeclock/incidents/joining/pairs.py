"""Earlier and newer rows, paired one to one by what they have in common."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import DAY
from crimeclock.incidents.incidents import KEY

SAME_SPOT_KM = 0.03  # exports differ in how they round


class Pairs:
    """Rows paired one to one, in stages from the surest evidence to the weakest."""

    def __init__(self, old: pd.DataFrame, new: pd.DataFrame) -> None:
        self.old, self.new = old, new
        self.partner = np.full(len(new), -1)

    @property
    def taken(self) -> BoolArray:
        return np.bincount(self.partner + 1, minlength=len(self.old) + 1)[1:] > 0

    def add(
        self,
        columns: list[str],
        old_rows: BoolArray | bool = True,
        new_rows: BoolArray | bool = True,
        within_km: float = np.inf,
    ) -> None:
        """Pair free rows that agree in `columns`. Several alike are paired from west to east."""
        sides = []
        for rows in (self.old[old_rows & ~self.taken], self.new[new_rows & (self.partner < 0)]):
            rows = rows.sort_values(["x", "y"], kind="stable")
            sides.append(
                rows[columns].assign(turn=rows.groupby(columns).cumcount(), row=rows.index)
            )
        found = sides[0].merge(sides[1], on=[*columns, "turn"])
        old, new = found["row_x"].to_numpy(), found["row_y"].to_numpy()
        near = self.km(old, new) <= within_km
        self.partner[new[near]] = old[near]

    def km(self, old: IntArray, new: IntArray) -> np.ndarray:
        return np.hypot(*(self.old[c].to_numpy()[old] - self.new[c].to_numpy()[new] for c in "xy"))

    def agree(self, column: str) -> BoolArray:
        """For each newer row, whether its partner has the same value."""
        theirs = self.old[column].to_numpy()[self.partner]
        return (self.partner >= 0) & (theirs == self.new[column].to_numpy())

    def same_spot(self) -> BoolArray:
        near = self.km(self.partner, np.arange(len(self.new))) <= SAME_SPOT_KM
        return (self.partner >= 0) & near

    def same(self) -> BoolArray:
        return self.agree("minute") & self.agree("category") & self.same_spot()


def comparable(older: pd.DataFrame, newer: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each table as the numbers that `Pairs` compares. `x` and `y` are in km."""
    both = pd.concat([rows[["time", "lon", "lat"]] for rows in (older, newer)], ignore_index=True)
    minute = both["time"].to_numpy().astype("datetime64[m]").astype(np.int64)
    lon, lat = both["lon"].to_numpy(), both["lat"].to_numpy()
    middle = np.nanmedian(lat)
    lon, lat = np.nan_to_num([lon, lat])  # rows with no place share one, far from any other
    keys = [r[KEY].to_numpy() if KEY in r else np.zeros(len(r), np.uint64) for r in (older, newer)]
    facts = pd.DataFrame(
        {
            "minute": minute,
            "day": minute // DAY,
            "past": minute % 60,
            "x": lon * 111.2 * np.cos(np.radians(middle)),
            "y": lat * 111.2,
            "spot": np.rint(lon * 1e5).astype(np.int64) * 2**26
            + np.rint(lat * 1e5).astype(np.int64),
            KEY: np.concatenate(keys),
        }
    )
    for label in ("category", "district"):
        facts[label] = pd.api.types.union_categoricals([older[label], newer[label]]).codes
    return facts[: len(older)].copy(), facts[len(older) :].reset_index(drop=True)
