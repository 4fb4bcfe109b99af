"""Columns of E or W, and of N or S, that may give the coordinates their sign."""

from collections.abc import Mapping

import numpy as np

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.options import PLACE_ROLES
from crimeclock.incidents.places.compass import Compass, may_be_letters, signs_of
from crimeclock.incidents.values import vocabulary as v

_HEMISPHERE = v.Words.of("*hemis* hemi hem")
_LETTERS = (v.Words.of("ew e_w we w_e east_west"), v.Words.of("ns n_s north_south"))


def compass_columns(sample: Mapping[str, Column], roles: Mapping[str, str]) -> list[Compass]:
    """The likeliest first. Streets, lanes and yes-or-no flags have such letters too."""
    order = list(sample)
    places = [order.index(roles[role]) for role in PLACE_ROLES if role in roles]
    found = []
    for at, column in enumerate(sample.values()):
        if not may_be_letters(column.values):
            continue
        for axis, words in enumerate((v.LONGITUDE, v.LATITUDE)):
            named = column.says(_HEMISPHERE | words)
            lettered = np.mean(signs_of(column.values, axis, named) != 0) >= 0.9
            if lettered and (named or column.filled >= 0.5):
                hinted = column.says(_LETTERS[axis]) or abs(at - places[-axis]) == 1
                found.append(Compass(column.name, axis, named, hinted))
    return sorted(found, key=lambda compass: (not compass.named, not compass.hinted))
