"""Categories, districts and incident ids from their text."""

import re
import unicodedata

import numpy as np
import pandas as pd

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.values.cells import Text, distinct, each, is_blank
from crimeclock.incidents.values.numbering import Labels, in_order_of_appearance
from crimeclock.incidents.values.numbers import is_rounded
from crimeclock.incidents.values.words import narrow

NO_CATEGORY = "(no category)"

_LONGEST_LABEL = 200
_MOST_DAYS = 3  # that the rows of one incident may name


def read_labels(text: Text, blank: str) -> Labels:
    """Labels that differ only in capitals or spacing take their commonest spelling."""
    values, index = distinct(text)
    labels = [
        blank if missing else _tidy(value) or blank
        for value, missing in zip(each(values), is_blank(values), strict=True)
    ]
    keys = [narrow(label).casefold().rstrip(".") for label in labels]
    spellings: dict[str, str] = {}
    for at in np.argsort(-np.bincount(index), kind="stable"):
        spellings.setdefault(keys[at], labels[at])
    names = {name: at for at, name in enumerate(dict.fromkeys(spellings[key] for key in keys))}
    return Labels.of(names, np.array([names[spellings[key]] for key in keys], np.int32).take(index))


def _tidy(label: str) -> str:
    label = " ".join(unicodedata.normalize("NFC", label).replace("\0", "").split())
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label)[:_LONGEST_LABEL]


def read_ids(
    text: Text, column: str, seconds: FloatArray, lon: FloatArray, account: Account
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
    reused = _reused(ids, seconds, lon)
    if reused.any():
        say = account.warn if reused.mean() >= 0.01 else account.note
        say(
            f"{column!r} uses some ids on several days. So in {counted(int(reused.sum()))}, a "
            "shared id makes one incident only where the times agree too."
        )
        moments = pd.factorize(seconds[reused])[0]
        ids[reused] = own[-1] + 1 + pd.factorize(ids[reused] * len(text) + moments)[0]
    return in_order_of_appearance(ids)


def _reused(ids: IntArray, seconds: FloatArray, lon: FloatArray) -> np.ndarray:
    """The rows whose id is a filler, or is a number that starts afresh each year or district."""
    rows = np.bincount(ids)
    shared = rows[ids] > 1
    if not shared.any():
        return shared
    days = np.nan_to_num(np.floor(seconds / DAY)).astype(np.int64)
    days_named = np.bincount(
        pd.unique(ids[shared] * 2**17 + days[shared] + 2**16) // 2**17, minlength=len(rows)
    )
    habitual = np.sum(days_named > 1) > max(5, 0.2 * np.sum(rows > 1))
    if habitual:
        # Later reports on a case have their own dates too, but often its place.
        spread = days_named[ids] > 1
        pairs = pd.DataFrame({"id": ids[spread], "lon": lon[spread], "day": days[spread]})
        pairs = pairs.drop_duplicates(["id", "day"])
        revisits = pairs.duplicated(["id", "lon"]).sum() / pairs.duplicated("id").sum()
        by_chance = np.sum(pairs["lon"].value_counts(normalize=True) ** 2)
        habitual = revisits < 0.1 + 3 * by_chance
    return shared if habitual else (days_named > _MOST_DAYS)[ids]
