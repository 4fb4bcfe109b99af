"""Which rows of a newer export were there already, and which earlier rows it withdraws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import Span
from crimeclock.incidents.incidents import CODED
from crimeclock.incidents.joining.pairs import SAME_SPOT_KM, Pairs

_MOVED_KM = 0.3  # a row at the same minute and this near is unlikely to be there by chance
_ENOUGH_ROWS = 20  # on the same days in both, to tell two parts of one export from two exports
_FEW_ROWS, _FEW_SHARE = 3, 0.15  # that an export may lack and still be whole
_SEVERAL = 0.02  # of the rows repeat an id, where each is a charge or a report
_EVENT = ["minute", "spot", "category"]


@dataclass(frozen=True, eq=False)
class Match:
    partner: IntArray  # for each newer row, the earlier row that it replaces, or -1
    same: BoolArray  # for each newer row: its partner has its time, place and category
    withdrawn: BoolArray  # for each earlier row: it goes, though no one row replaces it
    missing: int  # earlier rows of the newer file's days that it lacks, and that stay
    by_id: bool
    strangers: bool  # the files cover the same days, and neither repeats the other


def match(old: pd.DataFrame, new: pd.DataFrame, periods: tuple[Span, Span]) -> Match:
    """The rows are as `comparable` gives them. `periods` are the older's and the newer's."""
    minutes = [rows["minute"].to_numpy() for rows in (old, new)]
    spans = [_span(rows, period) for rows, period in zip((old, new), periods, strict=True)]
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    # Two files cut from one at a single minute have no time in common.
    common = [(each >= first) & (each <= last) & (first < last) for each in minutes]
    known = [np.isin(one["case"], other["case"]) for one, other in ((old, new), (new, old))]
    by_id = _ids_agree(old, new, known[1], common)
    keyed = [rows["keyed"].to_numpy() & by_id for rows in (old, new)]
    pairs = Pairs(old, new)

    def by_content(
        columns: list[str], among: tuple[BoolArray | bool, BoolArray | bool], km: float = np.inf
    ) -> None:
        """A row with no id, in either file, can be told only by what it says."""
        pairs.add(columns, ~keyed[0] & among[0], ~known[1] & among[1], km)
        pairs.add(columns, ~known[0] & among[0], ~keyed[1] & among[1], km)

    pairs.add(["case", *_EVENT], known[0], known[1])
    by_content(_EVENT, (True, True))
    by_content(["minute", "category"], (True, True), SAME_SPOT_KM)
    sure, both = pairs.partner.copy(), (common[0], common[1])
    pairs.add(_EVENT, both[0] & ~known[0], both[1] & ~known[1])  # renumbered
    by_content(["minute", "spot"], both)
    by_content(["minute", "category"], both, _MOVED_KM)
    by_content(["minute", "category"], (common[0] & ~old["placed"].to_numpy(), common[1]))
    by_content(["day", "past", "spot", "category"], (True, True))  # in another time zone
    repeats = (
        _share(known[0] | pairs.taken, both[0]),
        _share(known[1] | (pairs.partner >= 0), both[1]),
    )
    strangers = _are_strangers(old, new, repeats, common)
    if not (overlaps := not strangers and max(repeats) >= 0.5):
        pairs.partner = sure

    # Where incidents have several rows, the newer file may hold only a later report on one.
    several = np.mean(np.r_[old["case"].duplicated(), new["case"].duplicated()]) > _SEVERAL
    held = old["minute"].between(*spans[1]).to_numpy()
    reached = held | np.isin(old["case"], new["case"][new["minute"].between(*spans[0])])
    pairs.add(
        ["case", "category"], known[0] & ((reached & (not strangers)) | (not several)), known[1]
    )
    for columns in () if strangers else (["case", "minute"], ["case"]):
        pairs.add(columns, known[0] & (held | (not several)), known[1])

    withdrawn = np.zeros(len(old), bool)
    if overlaps:
        stood_for = _stood_for(old, new, common[0], pairs.taken)
        by_content(["minute", "category"], (stood_for, True))
        by_content(["day", "spot", "category"], (stood_for, True))
        withdrawn = stood_for & ~pairs.taken
    missing = int((common[0] & ~pairs.taken & ~withdrawn).sum()) if repeats[0] >= 0.5 else 0
    return Match(pairs.partner, pairs.same(), withdrawn, missing, by_id, strangers)


def _span(rows: pd.DataFrame, period: Span) -> tuple[int, int]:
    """The minutes of the first and last rows of the period."""
    days = np.array(period, "datetime64[D]").astype(np.int64)
    inside = rows["minute"][rows["day"].between(*days)]
    return (inside.min(), inside.max()) if len(inside) else (0, -1)


def _share(flags: BoolArray, among: BoolArray) -> float:
    return float(flags[among].mean()) if among.any() else 0.0


def _ids_agree(
    old: pd.DataFrame, new: pd.DataFrame, known: BoolArray, common: list[BoolArray]
) -> bool:
    """Not if one export's ids are only its row numbers, or are of another series."""
    keyed = [rows["keyed"].to_numpy() for rows in (old, new)]
    alike = Pairs(old, new)
    alike.add(["minute", "category"], keyed[0], keyed[1] & ~known, SAME_SPOT_KM)
    shared = min((rows & has).sum() for rows, has in zip(common, keyed, strict=True))
    renumbered = shared and (alike.partner >= 0).sum() > shared / 2
    return bool(keyed[0].any() and keyed[1].any() and not renumbered)


def _are_strangers(
    old: pd.DataFrame, new: pd.DataFrame, repeats: tuple[float, float], common: list[BoolArray]
) -> bool:
    """As are the files of two districts, or of two offences that some incidents both have."""
    if min(rows.sum() for rows in common) < _ENOUGH_ROWS:
        return False
    other_offences = not np.isin(new["category"], old["category"]).any()
    return max(repeats) < 0.5 or (other_offences and min(repeats) < 0.5 and repeats[1] < 0.95)


def _stood_for(
    old: pd.DataFrame, new: pd.DataFrame, common: BoolArray, repeated: BoolArray
) -> BoolArray:
    """The earlier rows that the newer export would have, were they still on record."""
    rows = common.copy()
    # It may be of some offences, districts or agencies only, or of rows with a place.
    for label in ("category", "district", "placed", *(c for c in old if c.startswith(CODED))):
        values = old[label].to_numpy()
        absent = rows & ~repeated & ~np.isin(values, new[label])
        if _share(np.isin(values, new[label]), repeated) > 0.5:
            few = _FEW_ROWS if label.startswith(CODED) else 0
            kinds, counts = np.unique(values[absent], return_counts=True)
            rows &= ~np.isin(values, kinds[counts > few])
    if not rows.any():
        return rows
    day = old["day"].to_numpy()[rows] - old["day"][rows].min()
    due, lacking = np.bincount(day), np.bincount(day, ~repeated[rows])
    # An export by date of report has only the late reports of the days before it begins.
    begins = np.argmax(np.r_[0, np.cumsum(lacking - _FEW_SHARE * due)][: len(due) // 2 + 1])
    # Nor does it stand for a run of days of which it has next to nothing.
    thin = lacking >= 0.75 * due
    run = np.cumsum(~thin)
    holes = thin & (np.bincount(run, thin * lacking)[run] > _FEW_ROWS)
    rows[rows] = (day >= begins) & ~holes[day]
    # It may begin or end within a minute, or within an incident.
    rows &= ~np.isin(old["minute"], new["minute"].agg(["min", "max"]))
    rows &= ~np.isin(old["case"], new["case"].iloc[[0, -1]])
    allowed = max(_FEW_SHARE * rows.sum(), min(_FEW_ROWS, rows.sum() / 2))
    return rows & ((rows & ~repeated).sum() <= allowed)
