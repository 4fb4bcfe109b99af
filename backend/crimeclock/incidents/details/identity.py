"""Which rows are one incident: those in which more than the case number agrees."""

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.days import DAY
from crimeclock.incidents.places.spots import km_from
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.values.cells import Text, distinct, is_blank
from crimeclock.incidents.values.numbering import in_order_of_appearance
from crimeclock.incidents.values.numbers import is_rounded

_SAME_PLACE_KM = 0.05
_REUSED_AFTER = 300 * DAY  # minutes: numbers start afresh each year
_MOST_DAYS = 3  # that the rows of one incident may name, unless they all have one place


def read_ids(
    text: Text,
    column: str,
    seconds: FloatArray,
    lon: FloatArray,
    lat: FloatArray,
    kinds: IntArray,
    account: Account,
) -> IntArray:
    """A code that the rows of one incident share. A row with no id is an incident of its own."""
    values, index = distinct(text)
    rounded = is_rounded(values)
    if lost := int(rounded[index].sum()):
        account.warn(
            f"A spreadsheet rounded the ids of {counted(lost)} in {column!r} to numbers like "
            "2.02E+11. Each of those rows counts as an incident of its own."
        )
    own = len(values) + np.arange(len(text))
    ids = np.where((rounded | is_blank(values))[index] | ~account.counted, own, index)
    cases = same_cases(ids, np.nan_to_num(seconds // 60).astype(np.int64), lon, lat, kinds)
    if reused := int(cases.max() + 1 - np.count_nonzero(np.bincount(ids))):
        account.note(
            f"{column!r} repeats an id at another time and place {counted(reused, 'time')}, as "
            "when numbers restart or agencies share them. Those are separate incidents."
        )
    return cases


def same_cases(
    ids: IntArray, minutes: IntArray, lon: FloatArray, lat: FloatArray, kinds: IntArray
) -> IntArray:
    """Codes from 0, shared by rows with one id and one time, or one id and one place.

    `ids` and `kinds` of offence are small codes. The day stands in for an unknown place.
    """
    codes = np.arange(len(ids))
    rows = np.flatnonzero(np.bincount(ids)[ids] > 1)
    if not len(rows):
        return codes
    rows = rows[np.lexsort((minutes[rows], ids[rows]))]
    ids, minutes, lon, lat = ids[rows], minutes[rows], lon[rows], lat[rows]
    days, follows = minutes // DAY, ids[1:] == ids[:-1]
    unplaced = np.isnan(lon[1:] + lon[:-1]) & (np.diff(days) == 0)
    moments = np.cumsum(np.r_[False, ~(follows & ((np.diff(minutes) == 0) | unplaced))])

    order = np.lexsort((minutes, lon, ids))
    one, other = order[:-1], order[1:]
    near = km_from((lon[one], lat[one]), lon[other], lat[other]) <= _SAME_PLACE_KM
    # A filler such as "0" or "PENDING" meets itself at every busy address.
    dated = np.bincount(ids, np.r_[True, ~follows | (np.diff(days) > 0)])
    is_filler = (dated > _MOST_DAYS) & (np.bincount(ids[1:], follows & ~near, len(dated)) > 0)
    near &= follows & ~is_filler[ids[1:]] & (np.abs(np.diff(minutes[order])) < _REUSED_AFTER)
    groups = _components(moments[one[near]], moments[other[near]], moments[-1] + 1)
    groups = groups[moments]

    # Later reports on a case have their own time and place, but its offence far more often than
    # two cases that only share a number.
    order = np.lexsort((minutes, kinds[rows], ids))
    one, other = groups[order[:-1]], groups[order[1:]]
    later = follows & (np.diff(kinds[rows][order]) == 0) & (one != other) & ~is_filler[ids[1:]]
    later &= np.diff(minutes[order]) < _REUSED_AFTER
    further = groups != groups[np.searchsorted(ids, ids)]
    by_chance = np.sum((np.bincount(kinds) / len(kinds))[kinds[rows][further]])
    if later.sum() > 2 * by_chance + 2 * np.sqrt(by_chance) + 2:
        groups = _components(one[later], other[later], len(rows))[groups]
    codes[rows] = len(codes) + groups
    return in_order_of_appearance(codes)


def _components(one: IntArray, other: IntArray, nodes: int) -> IntArray:
    """The least node that each is linked to. Chains are short, and SciPy is slow to import."""
    least = np.arange(nodes)
    while (least[one] != least[other]).any():
        np.minimum.at(least, one, least[other])
        np.minimum.at(least, other, least[one])
        least = least[least]
    return least
