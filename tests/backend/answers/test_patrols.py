import numpy as np
import pytest
import shapely

import crimeclock
from crimeclock.answers.patrols import patrol_groups
from crimeclock.study.grid import build_grid
from tests.support.scoring import fit_with
from tests.support.street_town import BOUNDS, cell_of, street_study

GRID = build_grid(shapely.box(*BOUNDS), 195)


def groups(*spots, alone=()):
    cells = [int(GRID.index[spot]) for spot in spots]
    return patrol_groups(GRID, cells, [cells[at] for at in alone])


def test_cells_that_touch_are_one_area_unless_one_is_suspect():
    assert groups((0, 0), (5, 5), (2, 2), (1, 1), (5, 7)) == [[0, 2, 3], [1], [4]]
    assert groups((0, 0), (0, 1), (0, 2), alone=[1]) == [[0], [1], [2]]


def test_a_long_street_is_cut_into_walks():
    assert groups(*((3, column) for column in range(8))) == [[0, 1, 2, 3, 4, 5], [6, 7]]


def test_a_plans_areas_share_out_its_places():
    study = street_study()
    gaps = np.hypot(*(study.grid.centres - study.grid.centres[cell_of(study, "station")]).T)
    fit = fit_with(study, np.exp(-gaps)[:, None] * np.ones(study.clock.slots), doubt=0.05)
    found = crimeclock.plan(fit, "Fri", (20, 4), cells=9)
    assert [area.cells for area in found.areas if area.caution] == [(cell_of(study, "station"),)]
    assert len(found.areas[0].cells) > 3 and sum(len(area.cells) for area in found.areas) == 9
    for area in found.areas:
        own = [place for place in found.places if place.patrol_area == area.number]
        assert (area.name, area.cells) == (own[0].name, tuple(place.cell for place in own))
        assert area.low < area.expected == pytest.approx(sum(place.expected for place in own))
