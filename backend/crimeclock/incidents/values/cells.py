"""A column of text: its blanks and its distinct values."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.incidents.values.letters import letters_of

Text: TypeAlias = Any  # an Arrow array of trimmed strings, without nulls

MALFORMED = "\x00"  # fills every cell of a row whose fields cannot be lined up with the header

_FEW = 500  # values: with fewer, a look at their lengths saves nothing
_NOTHING = ("", "-", "--", ".", "?", "n/a", "na", "nan", "nat", "null", "none", "\\n", "#n/a")
_BLANKS = pa.array([*_NOTHING, "(null)", "<null>", "<na>", "(blank)", "s/d", "sd", MALFORMED])
_LONGEST_BLANK = max(map(len, _BLANKS.to_pylist()))


def mask(flags: Any) -> BoolArray:
    return np.array(flags.to_numpy(zero_copy_only=False), bool)


def is_blank(text: Text) -> BoolArray:
    if len(text) <= _FEW:
        return mask(pc.is_in(pc.ascii_lower(text), _BLANKS))
    blank = np.diff(letters_of(text)[1]) <= _LONGEST_BLANK
    blank[blank] = mask(pc.is_in(pc.ascii_lower(text.filter(blank)), _BLANKS))
    return blank


def distinct(text: Text) -> tuple[Text, IntArray]:
    """The distinct values, and each row's index among them."""
    encoded = pc.dictionary_encode(text)
    return encoded.dictionary, encoded.indices.to_numpy()


def each(text: Text) -> Iterator[str]:
    """The values as Python strings, without holding them all at once."""
    for start in range(0, len(text), 50_000):
        yield from text[start : start + 50_000].to_pylist()
