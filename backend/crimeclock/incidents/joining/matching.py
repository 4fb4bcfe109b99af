"""Which rows of a newer export are rows that were there already, as they were or corrected."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import DAY, Span
from crimeclock.incidents.incidents import KEY
from crimeclock.incidents.joining.pairs import SAME_SPOT_KM, Pairs, comparable

_MOVED_KM = 0.3  # a row at the same minute and this near is unlikely to be there by chance
_ENOUGH_ROWS = 20  # on the same days in both, to tell two parts of one export from two exports
_FEW_ROWS, _FEW_SHARE = 3, 0.1  # of a day's rows, that an export may lack and still be whole
_ID_REUSED_AFTER = 300 * DAY


@dataclass(frozen=True, eq=False)
class Match:
    partner: IntArray  # for each newer row, the earlier row that it replaces, or -1
    same: BoolArray  # for each newer row: its partner has its time, place and category
    withdrawn: BoolArray  # for each earlier row: it goes, though no one row replaces it
    namesake: IntArray  # for each earlier row, a newer row with its id, or -1
    missing: int  # earlier rows of the newer file's days that it lacks, and that stay
    by_id: bool
    strangers: bool  # the files cover the same days, and neither repeats the other


def match(older: pd.DataFrame, newer: pd.DataFrame, periods: tuple[Span, Span]) -> Match:
    """The tables share their spellings. `periods` are the older's and the newer's."""
    old, new = comparable(older, newer)
    spans = [_span(rows, period) for rows, period in zip((old, new), periods, strict=True)]
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    # Two files cut from one at a single minute have no time in common.
    common = [
        rows["minute"].between(first, last).to_numpy() & (first < last) for rows in (old, new)
    ]
    for rows, span in zip((old, new), spans[::-1], strict=True):
        rows["reached"] = rows["minute"].between(*span)  # by the other file
    by_content = Pairs(old, new)
    near = old["minute"].between(new["minute"].min() - DAY, new["minute"].max() + DAY).to_numpy()
    by_content.add(["minute", "spot", "category", KEY], near)
    by_content.add(["minute", "spot", "category"], near)
    by_content.add(["minute", "category"], near, within_km=SAME_SPOT_KM)
    if _ids_agree(by_content, *common):
        return _by_id(old, new, *common)
    return _by_content(by_content, *common)


def _span(rows: pd.DataFrame, period: Span) -> tuple[int, int]:
    """The minutes of the first and last rows of the period."""
    days = np.array(period, "datetime64[D]").astype(np.int64)
    inside = rows["minute"][rows["day"].between(*days)]
    return (inside.min(), inside.max()) if len(inside) else (0, -1)


def _share(flags: BoolArray, among: BoolArray) -> float:
    return float(flags[among].mean()) if among.any() else 0.0


def _ids_agree(by_content: Pairs, old_common: BoolArray, new_common: BoolArray) -> bool:
    """Not if one export's ids are only its row numbers, or are of another series."""
    old, new = by_content.old, by_content.new
    keyed = [rows[KEY].to_numpy() != 0 for rows in (old, new)]
    if not (keyed[0].any() and keyed[1].any()):
        return False
    by_key = Pairs(old, new)
    for columns in ([KEY, "minute"], [KEY]):
        by_key.add(columns, keyed[0], keyed[1])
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
    pairs, keyed = Pairs(old, new), [rows[KEY].to_numpy() != 0 for rows in (old, new)]
    namesake = _namesakes(old, new)
    known = [namesake >= 0, _namesakes(new, old) >= 0]
    pairs.add([KEY, "minute", "spot", "category"], known[0], known[1])
    # A row with no id, in either file, can be told only by what it says.
    for sides in ((~keyed[0], ~known[1]), (~known[0], ~keyed[1])):
        pairs.add(["minute", "spot", "category"], *sides)
    repeats = (
        _share(known[0] | pairs.taken, old_common),
        _share(known[1] | (pairs.partner >= 0), new_common),
    )
    strangers = _are_strangers(pairs, repeats, old_common, new_common)
    # Where an incident may have several rows, one that the newer file could not hold is not
    # corrected by one that the older could not.
    several = any(r[KEY][has].duplicated().any() for r, has in zip((old, new), keyed, strict=True))
    unreached = ~old["reached"].to_numpy() & ~new["reached"].to_numpy()[namesake]
    open_to_change = known[0] & ~(several & (unreached | strangers))
    pairs.add([KEY, "category"], open_to_change, known[1])
    withdrawn = np.zeros(len(old), bool)
    if not strangers:
        # An export that begins or ends within an incident lacks its other charges.
        ends = new[KEY].to_numpy()[[0, -1]]
        pairs.add([KEY, "minute"], open_to_change, known[1])
        pairs.add([KEY], open_to_change, known[1])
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


def _by_content(pairs: Pairs, old_common: BoolArray, new_common: BoolArray) -> Match:
    """With no ids, an export that repeats nearly all rows of some days stands for those days."""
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
    stood_for = old_common & np.isin(old["category"], new["category"])
    their_districts = np.isin(old["district"], new["district"])
    if _share(their_districts, pairs.taken) > 0.5:
        stood_for &= their_districts
    # An export by date of report has only the late reports of the days before it begins.
    lacking = pd.Series(stood_for & ~pairs.taken).groupby(old["day"]).transform("sum")
    rows = pd.Series(stood_for).groupby(old["day"]).transform("sum")
    ragged = (lacking > np.maximum(_FEW_ROWS, _FEW_SHARE * rows)).to_numpy()
    pairs.partner = np.where(ragged[pairs.partner], sure, pairs.partner)
    ends = old["minute"].isin([new["minute"].min(), new["minute"].max()]).to_numpy()
    if _share(pairs.taken, stood_for) >= 0.5:
        withdrawn = stood_for & ~ragged & ~ends & ~pairs.taken
    return Match(pairs.partner, pairs.same(), withdrawn, nameless, 0, False, False)


def _are_strangers(
    pairs: Pairs, repeats: tuple[float, float], old_common: BoolArray, new_common: BoolArray
) -> bool:
    """As are the files of two districts, or of two offences that some incidents both have."""
    if min(old_common.sum(), new_common.sum()) < _ENOUGH_ROWS:
        return False
    other_offences = not np.isin(pairs.new["category"], pairs.old["category"]).any()
    return max(repeats) < 0.5 or (other_offences and min(repeats) < 0.5 and repeats[1] < 0.95)
