"""Columns of E or W, and of N or S, that may give the coordinates their sign."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import FloatArray
from crimeclock.incidents.columns import vocabulary as v
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.options import PLACE_ROLES
from crimeclock.incidents.values.cells import Text, distinct, mask

_POSITIVE = ("e l east eastern est este leste ost oost", "n north northern nord norte noord")
_NEGATIVE = ("w o west western ouest oeste ovest", "s south southern sud sur sul süd zuid")
_CORNERS = ["ne", "nw", "se", "sw"]
_SPELLINGS = pa.array([*" ".join(_POSITIVE + _NEGATIVE).split(), *_CORNERS])
_HEMISPHERE = v.Words.of("*hemis* hemi hem")
_LETTERS = (v.Words.of("ew e_w we w_e east_west"), v.Words.of("ns n_s north_south"))
_LONGEST = 12  # of the spellings above, with their stops


@dataclass
class Compass:
    name: str
    axis: int  # 0 for longitude, 1 for latitude
    named: bool  # as a hemisphere, or after its axis
    hinted: bool  # by a name such as "E/W", or by standing next to its axis


def compass_columns(sample: Mapping[str, Column], roles: Mapping[str, str]) -> list[Compass]:
    """The likeliest first. Streets, lanes and yes-or-no flags have such letters too."""
    order = list(sample)
    places = [order.index(roles[role]) for role in PLACE_ROLES if role in roles]
    found = []
    for at, column in enumerate(sample.values()):
        if not _may_be_letters(column):
            continue
        for axis, words in enumerate((v.LONGITUDE, v.LATITUDE)):
            named = column.says(_HEMISPHERE | words)
            lettered = np.mean(signs_of(column.values, axis, named) != 0) >= 0.9
            if lettered and (named or column.filled >= 0.5):
                hinted = column.says(_LETTERS[axis]) or abs(at - places[-axis]) == 1
                found.append(Compass(column.name, axis, named, hinted))
    return sorted(found, key=lambda compass: (not compass.named, not compass.hinted))


def signs_of(text: Text, axis: int, corners: bool) -> FloatArray:
    """1 for east or north, -1 for west or south, else 0. `corners` admits "NW" and its like."""
    values, index = distinct(text)
    signs = dict.fromkeys(_POSITIVE[axis].split(), 1) | dict.fromkeys(_NEGATIVE[axis].split(), -1)
    if corners:
        signs |= {corner: signs[corner[1 - axis]] for corner in _CORNERS}
    return np.array([signs.get(value, 0) for value in _plain(values).to_pylist()], float)[index]


def _may_be_letters(column: Column) -> bool:
    first = column.values[:8]
    if not any(len(value) <= _LONGEST and value.upper().isupper() for value in first.to_pylist()):
        return False
    return bool(mask(pc.is_in(_plain(first), _SPELLINGS)).mean() >= 0.5)


def _plain(values: Text) -> Text:
    return pc.utf8_trim(pc.utf8_lower(values), ".°º ")
