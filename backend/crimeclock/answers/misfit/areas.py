"""The areas in which a fit is checked: its districts, or else patches of about equal counts."""

from collections.abc import Sequence

import numpy as np

from crimeclock.arrays import IntArray
from crimeclock.city.districts import District
from crimeclock.study.naming import distinct_names, district_label
from crimeclock.study.shares import cell_districts
from crimeclock.study.study import Study

MOST_DISTRICTS = 40  # beats and the like hold too few incidents each to show a fault
_HALVINGS = 3


def areas_of(study: Study, districts: Sequence[District]) -> dict[str, IntArray]:
    """Cell numbers by the area's name. A cell counts whole, so that counts stay counts."""
    labels = np.array(cell_districts(study, districts), object)
    names = sorted(set(labels) - {""})
    if 2 <= len(names) <= MOST_DISTRICTS:
        return {district_label(name): np.flatnonzero(labels == name) for name in names}
    if study.sensitive:  # a patch would be named for its busiest cell
        return {}
    totals = study.counts.sum(axis=(1, 2))
    patches: list[IntArray] = [np.arange(study.grid.size)]
    for _ in range(_HALVINGS):
        patches = [half for cells in patches for half in _halves(study, totals, cells)]
    hearts = distinct_names(study, [int(cells[totals[cells].argmax()]) for cells in patches])
    return {f"the area round “{name}”": cells for name, cells in zip(hearts, patches, strict=True)}


def _halves(study: Study, totals: IntArray, cells: IntArray) -> list[IntArray]:
    """Cut across the longer side, where half of the incidents lie on each hand."""
    if len(cells) < 2:
        return [cells]
    centres = study.grid.centres[cells]
    cells = cells[np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")]
    running = np.cumsum(totals[cells])
    cut = np.clip(np.searchsorted(running, running[-1] / 2) + 1, 1, len(cells) - 1)
    return [np.sort(cells[:cut]), np.sort(cells[cut:])]
