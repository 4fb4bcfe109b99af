from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import crimeclock
from crimeclock.days import runs_of
from crimeclock.errors import InputError
from crimeclock_frontend.cli.main import main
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


@pytest.mark.parametrize(
    ("days", "remedy"),
    [
        (range(330, 365), "--start"),
        (range(200), "--end"),
        ([*range(100), *range(330, 365)], "--start"),
    ],
    ids=["the newest file", "an older file", "no file between"],
)
def test_an_update_loses_history_only_when_asked_to(old, days, remedy):
    dates = [YEAR[0] + timedelta(day) for day in days]
    rows = as_incidents(TABLE[TABLE["time"].dt.date.isin(dates)], (dates[0], dates[-1]))
    rows = replace(rows, gaps=runs_of(~np.isin(range(days[0], days[-1]), days), dates[0]))
    with pytest.raises(InputError, match=f"would lose them.*{remedy}") as refusal:
        crimeclock.fit(rows, update=old, workers=1)
    asked = {remedy[2:]: str(refusal.value)[-11:-1]}
    assert crimeclock.fit(rows, update=old, workers=1, **asked).study.events < old.study.events


def test_the_command_leaves_the_old_file_as_it_was(old, tmp_path, capsys):
    old.save(path := tmp_path / "x.nc")
    before = path.read_bytes()
    TABLE[TABLE["time"].dt.month == 12].to_csv(newest := tmp_path / "newest.csv", index=False)
    with pytest.raises(SystemExit, match="2"):
        main(["fit", str(newest), "--update", str(path), "--out", str(path), "--workers", "1"])
    assert "would lose them" in capsys.readouterr().err and path.read_bytes() == before
