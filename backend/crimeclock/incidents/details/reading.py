"""A file's details, from the choice of their columns to their place in the table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.errors import InputError
from crimeclock.incidents.addresses.plain_addresses import place_names
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.roles import column_named
from crimeclock.incidents.details import coded
from crimeclock.incidents.details.delays import report_column
from crimeclock.incidents.incidents import CASE, CODED, KEY
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.values.cells import Text, distinct, is_blank, mask
from crimeclock.incidents.values.letters import holds
from crimeclock.incidents.values.numbering import Labels
from crimeclock.incidents.values.numbers import is_rounded
from crimeclock.incidents.values.words import words_of

_NUMBERLESS = (coded.FREE_TEXT, coded.ADDRESSES)
_HASHED_AT_ONCE = 2**14  # ids, each of which becomes a Python object
_STORED_BY_ROLE = ("category", "district", "place", "id")


class Details:
    def __init__(
        self,
        sample: Mapping[str, Column],
        roles: Mapping[str, str],
        options: ReadOptions,
        file: str,
    ) -> None:
        self.unstored: dict[str, str] = {}  # column: why
        self.stored: dict[str, bool] = {}  # column: whether it is free text
        self._roles = roles
        self._ticked, omitted = (
            {column_named(name, list(sample), file) for name in names}
            for names in (options.keep, options.omit)
        )
        before = {words_of(name): why for name, why in options.earlier_choices().items()}
        unticked = {name for name in sample if before.get(words_of(name)) == coded.UNTICKED}
        self.report_dates = report_column(sample, roles, omitted | unticked)
        if (ids := roles.get("id")) and ids in omitted | (unticked - self._ticked):
            self.unstored[ids] = coded.UNTICKED
        self._ticked -= {roles.get(role) for role in _STORED_BY_ROLE}
        for name, column in sample.items():
            ours = name.lower() == "simulated" or name in roles.values()
            if ours and name not in self._ticked:
                continue
            reason = coded.reason_to_omit(column)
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
                refused = earlier in (coded.UNTICKED, coded.PEOPLE, coded.MAYBE_NAMES) and earlier
                reason = reason or refused or (coded.TOO_MANY if full else None)
            if reason and (name in omitted or name not in self._ticked):
                self.unstored[name] = str(reason)
            else:
                self.stored[name] = reason in _NUMBERLESS or name == roles.get("cross_street")

    def columns(self, cells: Mapping[str, Text], codes: Mapping[str, Any]) -> dict[str, Any]:
        """The table's further columns. `codes` holds the stored columns, dictionary encoded."""
        found: dict[str, Any] = {}
        if "place" in self._roles:
            cross = self._roles.get("cross_street")
            found["place"] = _places(cells[self._roles["place"]], cells[cross] if cross else None)
        if ids := self._roles.get("id"):
            found[KEY] = _keys(cells[ids])
            if ids not in self.unstored:
                found[CASE] = _case_numbers(cells[ids])
        for name, free_text in list(self.stored.items()):
            if name not in self._ticked and (reason := coded.reason_in_whole(codes[name])):
                del self.stored[name]
                self.unstored[name] = reason
            else:
                found[CODED + name] = coded.read_codes(codes[name], free_text)
        return found

    def for_report(self) -> dict[str, Any]:
        return {"stored": self.stored, "unstored": self.unstored}


def _places(first: Text, second: Text | None) -> Labels:
    values, index = distinct(first)
    streets = _without_blanks(values)
    if second is None:
        return Labels(place_names(streets), index)
    values, other = distinct(second)
    index, pairs = pd.factorize(index.astype(np.int64) * len(values) + other)
    street, crossing = np.divmod(pairs, len(values))
    return Labels(place_names(streets.take(street), _without_blanks(values).take(crossing)), index)


def _without_blanks(values: Text) -> Text:
    return pc.if_else(is_blank(values), "", values)


def _case_numbers(ids: Text) -> Any:
    """As the file writes them. One that a spreadsheet has rounded names no case."""
    values, index = distinct(ids)
    numbers = pc.if_else(is_blank(values) | is_rounded(values), "", values)
    if holds(numbers, "."):
        numbers = pc.replace_substring_regex(numbers, r"^(\d+)\.0$", r"\1")
    return pd.array(numbers.take(index), dtype=str)


def _keys(ids: Text) -> np.ndarray:
    """A hash of each id, whatever a spreadsheet has done to its zeros."""
    values, index = distinct(ids)
    plain = pc.ascii_ltrim(pc.ascii_lower(values), "0")
    if holds(plain, "."):
        plain = pc.replace_substring_regex(plain, r"\.0+$", "")
    keys = np.empty(len(values), np.uint64)
    for start in range(0, len(keys), _HASHED_AT_ONCE):
        some = plain[start : start + _HASHED_AT_ONCE].view(pa.binary()).to_numpy(False)
        keys[start : start + len(some)] = pd.util.hash_array(some, categorize=False)
    keys[is_blank(values) | is_rounded(values) | mask(pc.equal(plain, pa.scalar("")))] = 0
    return keys[index]
