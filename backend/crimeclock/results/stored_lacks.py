"""A study's `Lacks` in a fit file: a few details, and arrays among the observed data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crimeclock.day_counts import DayCounts
from crimeclock.days import read_span
from crimeclock.study.lacks import Blank, Lacks

_ARRAYS = ("untimed", "held_untimed", "seen", "as_recorded")
_BY_DAY = ("borrowed", "stand_ins")


def lack_details(lacks: Lacks) -> dict[str, Any]:
    blanks = [{"name": blank.name, "days": blank.days} for blank in lacks.blanks]
    return {"windows": lacks.windows, "unplaced": lacks.unplaced, "blanks": blanks}


def observed_lacks(lacks: Lacks) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if lacks.untimed.any():
        found["untimed"] = (("cell", "weekday"), lacks.untimed)
    if np.any(lacks.held_untimed):
        found["held_untimed"] = ("cell", lacks.held_untimed)
    if lacks.as_recorded is not None:
        found["as_recorded"] = (("cell", "from_slot", "weekday"), lacks.as_recorded)
    for kind in _BY_DAY:
        if len((counts := getattr(lacks, kind)).day):
            found |= {f"{kind}_{name}": (f"{kind}_entry", x) for name, x in vars(counts).items()}
    return found


def constant_lacks(lacks: Lacks) -> dict[str, Any]:
    found: dict[str, Any] = {} if np.isscalar(lacks.seen) else {"seen": ("cell", lacks.seen)}
    if lacks.blanks:
        found["blank_cells"] = (("blank", "cell"), np.stack([one.cells for one in lacks.blanks]))
    return found


def read_lacks(details: Mapping[str, Any], data: Mapping[str, np.ndarray]) -> Lacks:
    """Before format 4 there are none."""
    blanks = zip(details.get("blanks", ()), data.get("blank_cells", ()), strict=True)
    arrays: dict[str, Any] = {n: data[n] for n in _ARRAYS if n in data}
    for kind in _BY_DAY:
        if own := {n.removeprefix(f"{kind}_"): x for n, x in data.items() if n.startswith(kind)}:
            arrays[kind] = DayCounts(**own)
    return Lacks(
        details.get("windows", 0),
        details.get("unplaced", 0),
        blanks=tuple(Blank(one["name"], read_span(one["days"]), cells) for one, cells in blanks),
        **arrays,
    )
