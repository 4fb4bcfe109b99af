"""Which rows of a newer export are rows that were there already, as they were or corrected."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import DAY, Span
from crimeclock.incidents.incidents import KEY

_SAME_SPOT_KM = 0.03  # exports differ in how they round
_MOVED_KM = 0.3  # a row at the same minute and this near is unlikely to be there by chance
_ENOUGH_ROWS = 20  # on the same days in both, to tell two parts of one export from two exports
_BUSY_DAY = 5  # rows
_ID_REUSED_AFTER = 300 * DAY
_CORRECTED_BY = 14 * DAY  # at most, for a row that the newer file's days do not reach


@dataclass(frozen=True, eq=False)
class Match:
    partner: IntArray  # for each newer row, the earlier row that it replaces, or -1
    same: BoolArray  # for each newer row: its partner has its time, place and category
    withdrawn: BoolArray  # for each earlier row: it goes, though no one row replaces it
    namesake: IntArray  # for each earlier row, a newer row with its id, or -1
    missing: int  # earlier rows of the newer file's days that it lacks, and that stay
    by_id: bool
    strangers: bool  # the files cover the same days, and neither repeats the other


class _Pairs:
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
        near = self.km(self.partner, np.arange(len(self.new))) <= _SAME_SPOT_KM
        return (self.partner >= 0) & near

    def same(self) -> BoolArray:
        return self.agree("minute") & self.agree("category") & self.same_spot()


def match(older: pd.DataFrame, newer: pd.DataFrame, periods: tuple[Span, Span]) -> Match:
    """The tables share their spellings. `periods` are the older's and the newer's."""
    old, new = _facts(older, newer)
    spans = [_span(rows, period) for rows, period in zip((old, new), periods, strict=True)]
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    # Two files cut from one at a single minute have no time in common.
    common = [
        rows["minute"].between(first, last).to_numpy() & (first < last) for rows in (old, new)
    ]
    by_content = _Pairs(old, new)
    near = old["minute"].between(new["minute"].min() - DAY, new["minute"].max() + DAY).to_numpy()
    by_content.add(["minute", "spot", "category", KEY], near)
    by_content.add(["minute", "spot", "category"], near)
    by_content.add(["minute", "category"], near, within_km=_SAME_SPOT_KM)
    if _ids_agree(by_content, *common):
        return _by_id(old, new, *common)
    return _by_content(by_content, *common)


def _facts(older: pd.DataFrame, newer: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    both = pd.concat([rows[["time", "lon", "lat"]] for rows in (older, newer)], ignore_index=True)
    minute = both["time"].to_numpy().astype("datetime64[m]").astype(np.int64)
    lon, lat = both["lon"].to_numpy(), both["lat"].to_numpy()
    keys = [r[KEY].to_numpy() if KEY in r else np.zeros(len(r), np.uint64) for r in (older, newer)]
    facts = pd.DataFrame(
        {
            "minute": minute,
            "day": minute // DAY,
            "past": minute % 60,
            "x": lon * 111.2 * np.cos(np.radians(np.median(lat))),
            "y": lat * 111.2,
            "spot": np.rint(lon * 1e5).astype(np.int64) * 2**26
            + np.rint(lat * 1e5).astype(np.int64),
            KEY: np.concatenate(keys),
        }
    )
    for label in ("category", "district"):
        facts[label] = pd.api.types.union_categoricals([older[label], newer[label]]).codes
    return facts[: len(older)], facts[len(older) :].reset_index(drop=True)


def _span(rows: pd.DataFrame, period: Span) -> tuple[int, int]:
    """The minutes of the first and last rows of the period."""
    days = np.array(period, "datetime64[D]").astype(np.int64)
    inside = rows["minute"][rows["day"].between(*days)]
    return (inside.min(), inside.max()) if len(inside) else (0, -1)


def _share(flags: BoolArray, among: BoolArray) -> float:
    return float(flags[among].mean()) if among.any() else 0.0


def _ids_agree(by_content: _Pairs, old_common: BoolArray, new_common: BoolArray) -> bool:
    """Not if one export's ids are only its row numbers, or are of another series."""
    old, new = by_content.old, by_content.new
    keyed = [rows[KEY].to_numpy() != 0 for rows in (old, new)]
    if not (keyed[0].any() and keyed[1].any()):
        return False
    by_key = _Pairs(old, new)
    by_key.add([KEY, "minute"], *keyed)
    by_key.add([KEY], *keyed)
    shared = by_key.partner >= 0
    if shared.any() and _share(by_key.agree("minute") | by_key.same_spot(), shared) < 0.5:
        return False
    renumbered = (by_content.partner >= 0) & ~by_content.agree(KEY) & ~shared & keyed[1]
    renumbered &= keyed[0][by_content.partner]
    both = min((old_common & keyed[0]).sum(), new_common.sum())
    return not (both and renumbered.sum() > both / 2)


def _by_id(
    old: pd.DataFrame, new: pd.DataFrame, old_common: BoolArray, new_common: BoolArray
) -> Match:
    pairs, keyed = _Pairs(old, new), [rows[KEY].to_numpy() != 0 for rows in (old, new)]
    namesake = _namesakes(old, new)
    known = [namesake >= 0, _namesakes(new, old) >= 0]
    pairs.add([KEY, "minute", "spot", "category"], *known)
    # Where an incident has a row for each charge, one that is added much later corrects nothing.
    charges = any(
        rows[KEY][has].duplicated().any() for rows, has in zip((old, new), keyed, strict=True)
    )
    apart = np.abs(old["minute"].to_numpy() - new["minute"].to_numpy()[namesake])
    elsewhen = charges & ~old_common & ~new_common[namesake] & (apart > 0)
    pairs.add([KEY, "category"], known[0] & ~(elsewhen & (apart > _CORRECTED_BY)), known[1])
    # A row with no id, in either file, can be told only by what it says.
    for sides in ((~keyed[0], ~known[1]), (~known[0], ~keyed[1])):
        pairs.add(["minute", "spot", "category"], *sides)
    repeats = (
        _share(known[0] | pairs.taken, old_common),
        _share(known[1] | (pairs.partner >= 0), new_common),
    )
    strangers = _are_strangers(pairs, repeats, old_common, new_common)
    withdrawn = np.zeros(len(old), bool)
    if not strangers:
        # An export that begins or ends within an incident lacks its other charges.
        ends = new[KEY].to_numpy()[[0, -1]]
        pairs.add([KEY, "minute"], *known)
        pairs.add([KEY], known[0] & ~elsewhen, known[1])
        whole = min(repeats) >= 0.5 or np.isin(old["category"], new["category"])
        withdrawn = known[0] & ~pairs.taken & old_common & whole & ~np.isin(old[KEY], ends)
        if repeats[0] >= 0.5:
            for columns in (
                ["minute", "spot"],
                ["minute", "category"],
                ["day", "spot", "category"],
            ):
                pairs.add(columns, ~keyed[0] & old_common, ~known[1] & new_common)
    missing = int((old_common & ~pairs.taken & ~withdrawn).sum()) if repeats[0] >= 0.5 else 0
    return Match(pairs.partner, pairs.same(), withdrawn, namesake, missing, True, strangers)


def _namesakes(rows: pd.DataFrame, others: pd.DataFrame) -> IntArray:
    """The other row with each one's id, or -1. Not one far off in time and place: ids restart."""
    theirs = others[others[KEY] != 0].drop_duplicates(KEY, keep="last")
    at = pd.Index(theirs[KEY]).get_indexer(rows[KEY])
    apart = {c: np.abs(rows[c].to_numpy() - theirs[c].to_numpy()[at]) for c in ("minute", "x", "y")}
    reused = (apart["minute"] > _ID_REUSED_AFTER) & (np.hypot(apart["x"], apart["y"]) > _MOVED_KM)
    return np.where((at >= 0) & ~reused, theirs.index.to_numpy()[at], -1)


def _by_content(pairs: _Pairs, old_common: BoolArray, new_common: BoolArray) -> Match:
    """With no ids, an export that repeats most rows of some days stands for those days."""
    old, new, sure = pairs.old, pairs.new, pairs.partner.copy()
    pairs.add(["minute", "spot"], old_common, new_common)
    pairs.add(["minute", "category"], old_common, new_common, within_km=_MOVED_KM)
    pairs.add(["day", "past", "spot", "category"], old_common, new_common)  # in another time zone
    repeats = _share(pairs.taken, old_common), _share(pairs.partner >= 0, new_common)
    withdrawn, nameless = np.zeros(len(old), bool), np.full(len(old), -1)
    strangers = _are_strangers(pairs, repeats, old_common, new_common)
    if strangers or max(repeats) < 0.5:
        pairs.partner = sure
        return Match(sure, pairs.same(), withdrawn, nameless, 0, False, strangers)
    days = old["day"][old_common]
    old_days, new_days = (
        rows["day"].between(days.min(), days.max()).to_numpy() for rows in (old, new)
    )
    for columns in (["minute", "category"], ["day", "spot", "category"]):
        pairs.add(columns, old_days & (old_common | ("day" in columns)), new_days)
    # It may be of some categories or districts only, and may begin with a tail of late reports.
    stood_for = old_common & np.isin(old["category"], new["category"])
    if (
        new["district"].nunique() > 1
        or _share(np.isin(old["district"], new["district"]), pairs.taken) > 0.5
    ):
        stood_for &= np.isin(old["district"], new["district"])
    stood_for &= ~old["minute"].isin([new["minute"].min(), new["minute"].max()]).to_numpy()
    by_day = pd.Series(pairs.taken[stood_for]).groupby(old["day"].to_numpy()[stood_for])
    thin = (by_day.transform("mean") < 0.5) & (by_day.transform("size") >= _BUSY_DAY)
    if _share(pairs.taken, stood_for) >= 0.5:
        withdrawn[stood_for] = ~thin.to_numpy() & ~pairs.taken[stood_for]
    return Match(pairs.partner, pairs.same(), withdrawn, nameless, 0, False, False)


def _are_strangers(
    pairs: _Pairs, repeats: tuple[float, float], old_common: BoolArray, new_common: BoolArray
) -> bool:
    """As are the files of two districts, or of two offences that some incidents both have."""
    if min(old_common.sum(), new_common.sum()) < _ENOUGH_ROWS:
        return False
    other_offences = not np.isin(pairs.new["category"], pairs.old["category"]).any()
    return max(repeats) < 0.5 or (other_offences and min(repeats) < 0.5 and repeats[1] < 0.95)
