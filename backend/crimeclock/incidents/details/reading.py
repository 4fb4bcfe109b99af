"""A file's details, from the choice of their columns to their place in the table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import IntArray
from crimeclock.errors import InputError
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.roles import column_named
from crimeclock.incidents.details import coded
from crimeclock.incidents.details.plain_addresses import quick_place_name
from crimeclock.incidents.incidents import CODED, KEY
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.values.cells import Text, distinct, is_blank, mask
from crimeclock.incidents.values.numbers import is_rounded
from crimeclock.incidents.values.words import words_of

_NUMBERLESS = (coded.FREE_TEXT, coded.ADDRESSES)
_FILTERED_BY_ROLE = ("category", "district", "place")


class Details:
    def __init__(
        self, sample: Mapping[str, Text], roles: Mapping[str, str], options: ReadOptions, file: str
    ) -> None:
        self.unstored: dict[str, str] = {}  # column: why
        self.stored: dict[str, bool] = {}  # column: whether it is free text
        self._roles = roles
        self._ticked, omitted = (
            {column_named(name, list(sample), file) for name in names}
            for names in (options.keep, options.omit)
        )
        self._ticked -= {roles.get(role) for role in _FILTERED_BY_ROLE}
        before = {words_of(name): why for name, why in options.earlier_choices().items()}
        for name, cells in sample.items():
            ours = name.lower() == "simulated" or name in roles.values()
            if ours and name not in self._ticked:
                continue
            reason = coded.reason_to_omit(Column(name, cells))
            earlier = before.get(words_of(name))
            if name in self._ticked and reason == coded.HOUSE_NUMBERS:
                raise InputError(f"{name!r} holds {reason}, which are never stored. Leave it out.")
            if name in omitted:
                reason = coded.UNTICKED
            elif isinstance(earlier, bool) and reason != coded.HOUSE_NUMBERS:
                self._ticked.add(name)
                self.stored[name] = earlier
                continue
            elif name not in self._ticked:
                full = len(self.stored) >= coded.MOST_COLUMNS
                refused = earlier in (coded.UNTICKED, coded.PEOPLE) and earlier
                reason = reason or refused or (coded.TOO_MANY if full else None)
            if reason and (name in omitted or name not in self._ticked):
                self.unstored[name] = str(reason)
            else:
                self.stored[name] = reason in _NUMBERLESS or name == roles.get("cross_street")

    def columns(
        self, cells: Mapping[str, Text], codes: Mapping[str, Any], incident: IntArray
    ) -> dict[str, Any]:
        """The table's further columns. `codes` holds the stored columns, dictionary encoded."""
        found: dict[str, Any] = {}
        if "place" in self._roles:
            cross = self._roles.get("cross_street")
            found["place"] = _places(cells[self._roles["place"]], cells[cross] if cross else None)
        if "id" in self._roles:
            found[KEY] = _keys(cells[self._roles["id"]], incident)
        for name, free_text in list(self.stored.items()):
            if name not in self._ticked and (reason := coded.reason_in_whole(codes[name])):
                del self.stored[name]
                self.unstored[name] = reason
            else:
                found[CODED + name] = coded.read_codes(codes[name], free_text)
        return found

    def for_report(self) -> dict[str, Any]:
        return {"stored": self.stored, "unstored": self.unstored}


def _places(first: Text, second: Text | None) -> pd.Categorical:
    values, index = distinct(first)
    streets = _texts(values)
    if second is None:
        return coded.relabelled(map(quick_place_name, streets), index)
    values, other = distinct(second)
    crossing = _texts(values)
    index, pairs = pd.factorize(index.astype(np.int64) * len(values) + other)
    names = (quick_place_name(streets[p // len(values)], crossing[p % len(values)]) for p in pairs)
    return coded.relabelled(names, index)


def _texts(values: Text) -> list[str]:
    return pc.if_else(is_blank(values), "", values).to_pylist()


def _keys(ids: Text, incident: IntArray) -> np.ndarray:
    """A hash of each id, whatever a spreadsheet has done to its zeros.

    An id that the reader did not trust to mean one incident gets none.
    """
    values, index = distinct(ids)
    plain = pc.ascii_ltrim(pc.ascii_lower(values), "0")
    if pc.any(pc.match_substring(plain, ".")).as_py():
        plain = pc.replace_substring_regex(plain, r"\.0+$", "")
    keys = pd.util.hash_array(plain.to_numpy(zero_copy_only=False), categorize=False)
    one = np.zeros(len(values), np.int64)
    one[index] = incident
    keys[index[one[index] != incident]] = 0
    keys[is_blank(values) | is_rounded(values) | mask(pc.equal(plain, pa.scalar("")))] = 0
    return keys[index]
