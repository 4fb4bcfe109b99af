from datetime import timedelta

import numpy as np
import pytest

import crimeclock
from crimeclock.errors import InputError
from tests.support.street import YEAR, as_incidents, town_table

TABLE, LAST_WEEK = town_table(), YEAR[1] - timedelta(days=7)


@pytest.fixture(scope="module")
def old():
    """Its region is drawn round the incidents."""
    choices = {"model": "nhpp", "categories": "assault", "cell_size": 500, "max_rounds": 1}
    return crimeclock.fit(as_incidents(TABLE), end=LAST_WEEK, workers=1, seed=3, **choices)


def test_an_update_keeps_the_choices_and_the_grid_and_runs_to_the_last_day(old, tmp_path):
    old.save(tmp_path / "old.nc")
    spread = TABLE.assign(lon=TABLE["lon"] + 0.01 * (TABLE["category"] == "noise"))
    new = crimeclock.fit(as_incidents(spread), update=tmp_path / "old.nc", workers=1)
    assert new.spec == old.spec.model_copy(update={"end": None})
    assert new.study.period == YEAR
    assert np.array_equal(new.study.grid.lonlat, old.study.grid.lonlat)
    assert (new.study.counts >= old.study.counts).all() and new.study.events > old.study.events
    assert not any("up to date" in note for note in new.notes)


def test_another_choice_is_refused_and_the_same_one_is_not(old):
    with pytest.raises(InputError, match="'cell size' differs"):
        crimeclock.fit(as_incidents(TABLE), update=old, cell_size=400)
    same = {"categories": "ASSAULT", "end": LAST_WEEK, "workers": 1}
    assert "No newer day" in crimeclock.fit(as_incidents(TABLE), update=old, **same).notes[1]


def test_a_newer_file_alone_is_fitted_alone_and_says_so(old):
    first = LAST_WEEK - timedelta(days=30)
    newer = as_incidents(TABLE[TABLE["time"].dt.date >= first], (first, YEAR[1]))
    assert "earlier days are not used" in crimeclock.fit(newer, update=old, workers=1).notes[1]
