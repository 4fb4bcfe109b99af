"""`place_name` for a whole column: most addresses are a number and a street, or two streets.

Streets repeat far more than addresses do. So Arrow cuts each address in two, Python names each
distinct half, and Arrow joins the names. Null stands for an address that is not plain.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.incidents.addresses import plain_streets as streets
from crimeclock.incidents.addresses.names import place_name
from crimeclock.incidents.values.cells import Text, mask

_TRIED = 200
_FLAT = r",? (?:(?i:apt|unit|suite|ste)\.? #?|#)\d{1,5}[A-Za-z]?$"


def place_names(addresses: Text, cross_streets: Text | None = None) -> Text:
    """The same as `place_name` of each, which takes whatever is not plain."""
    if cross_streets is None:
        names, cross_streets = _plain_names(addresses), pa.repeat("", len(addresses))
    else:
        single = pc.equal(cross_streets, "")
        one = _plain_names(pc.if_else(single, addresses, None))
        names = pc.coalesce(one, _crossings(pc.if_else(single, None, addresses), cross_streets))
    left = names.is_null()
    rest = map(place_name, *(text.filter(left).to_pylist() for text in (addresses, cross_streets)))
    return pc.replace_with_mask(names, left, pa.array(list(rest), pa.string()))


def _plain_names(addresses: Text) -> Text:
    names, unseen = pa.nulls(len(addresses), pa.string()), mask(addresses.is_valid())
    left = addresses.drop_null()
    for form, name in _FORMS:
        # A form that is too rare to show in a trial is not worth a search.
        if not mask(pc.match_substring_regex(left[:: 1 + len(left) // _TRIED], form)).any():
            continue
        fitting, rows = mask(pc.match_substring_regex(left, form)), unseen.copy()
        rows[unseen] = fitting
        names = pc.replace_with_mask(names, rows, name(left.filter(fitting)))
        left, unseen = left.filter(~fitting), unseen & ~rows
    return names


def _house_first(addresses: Text) -> Text:
    number, rest = _halves(addresses, " ")
    block, low = _blocks(number)
    high = _joined(block, _each(streets.after_house, pc.if_else(low, None, rest)), " block of ")
    return pc.coalesce(high, _each(streets.after_low_house, pc.if_else(low, rest, None)))


def _house_and_flat(addresses: Text) -> Text:
    number, street = _halves(pc.replace_substring_regex(addresses, _FLAT, ""), " ")
    (block, low), name = _blocks(number), _each(streets.alone, street)
    return pc.if_else(low, name, _joined(block, name, " block of "))


def _house_last(addresses: Text) -> Text:
    street, number = _halves(addresses, " ", reverse=True)
    (block, low), name = _blocks(number), _each(streets.before_house, street)
    return pc.if_else(low, name, _joined(block, name, " block of "))


def _blocks(numbers: Text) -> tuple[Text, Any]:
    """The hundred of "4417" or "44XX", and whether a number is too low to show one."""
    hundreds = pc.replace_substring(numbers, "X", "0").cast(pa.int64()).to_numpy() // 100 * 100
    low = (hundreds == 0) & ~mask(pc.ends_with(numbers, "X"))
    return pa.array(hundreds).cast(pa.string()), pa.array(low)


def _two_streets(addresses: Text, between: str) -> Text:
    first = streets.before_and if between.strip().isalpha() else streets.alone
    return _crossings(*_halves(addresses, between), first)


def _crossings(
    firsts: Text, seconds: Text, first: Callable[[str], str | None] = streets.alone
) -> Text:
    """In the order of `crossing`: a named street before a numbered one, and then by name."""
    one, other = _each(first, firsts), _each(streets.alone, seconds)
    ours, theirs = (pc.match_substring_regex(name, r"\d") for name in (one, other))
    swap = pc.if_else(pc.equal(ours, theirs), pc.greater(one, other), ours)
    names = _joined(pc.if_else(swap, other, one), pc.if_else(swap, one, other), " & ")
    return pc.if_else(pc.equal(one, other), one, names)


def _halves(text: Text, between: str, reverse: bool = False) -> tuple[Text, Text]:
    halves = pc.split_pattern(text, between, max_splits=1, reverse=reverse).flatten()
    firsts = np.arange(0, len(halves), 2)
    return halves.take(firsts), halves.take(firsts + 1)


def _joined(left: Text, right: Text, between: str) -> Text:
    return pc.binary_join_element_wise(left, right, between)


def _each(name: Callable[[str], str | None], text: Text) -> Text:
    coded = text.dictionary_encode()
    return pa.array(list(map(name, coded.dictionary.to_pylist())), pa.string()).take(coded.indices)


_BETWEEN_STREETS = (" / ", " \\ ", " & ", " @ ", " AND ", " and ", " AT ", " at ")
# An address is tried in the first form that it matches, and in no other.
_FORMS: list[tuple[str, Callable[[Text], Text]]] = [
    (rf"^\d{{1,6}} \w+\.? [\w. ]*[\w.]{_FLAT}", _house_and_flat),
    (r"^\d{1,6}X{0,3} ", _house_first),
    *((rf"\Q{mark}\E", partial(_two_streets, between=mark)) for mark in _BETWEEN_STREETS),
    (r"[A-Za-z]{2}/[A-Za-z]", partial(_two_streets, between="/")),
    (r" \d{1,4}$", _house_last),
    ("", partial(_each, streets.alone)),
]
