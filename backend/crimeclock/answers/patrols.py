"""Which of a plan's cells one patrol can cover together."""

from collections.abc import Collection, Sequence

import numpy as np

from crimeclock.study.grid import Grid

_WIDEST_KM = 1.2  # about a quarter of an hour on foot


def patrol_groups(grid: Grid, cells: Sequence[int], alone: Collection[int] = ()) -> list[list[int]]:
    """Positions in `cells`, which come best first, grouped where cells touch by a side or a corner.

    A group spans at most 1.2 km, or two cells if they are larger. Cells in `alone` join none.
    """
    spots = np.c_[grid.column, grid.row][list(cells)]
    widest = max(2, int(_WIDEST_KM / grid.side + 0.05))
    groups = {at: [at] for at in range(len(cells))}
    seen: dict[tuple[int, int], int] = {}
    for at, (column, row) in enumerate(spots.tolist()):
        if cells[at] in alone:
            continue
        around = ((column + east, row + north) for east in (-1, 0, 1) for north in (-1, 0, 1))
        for other in sorted(seen[spot] for spot in around if spot in seen):
            joined = sorted({*groups[other], *groups[at]})
            if np.ptp(spots[joined], axis=0).max() < widest:
                groups |= dict.fromkeys(joined, joined)
        seen[column, row] = at
    return [group for at, group in groups.items() if group[0] == at]
