"""Every release must open this workspace and its fit files. Never make them again to pass."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr

import crimeclock
from crimeclock.street.calendar.totals.priors import Scales
from crimeclock_workers.service import running_jobs
from crimeclock_workers.store.workspace import Workspace
from tests.format_2.make import ANSWERS, FIRST, GAP, LAST, SPLIT, WORKSPACE, answers
from tests.support.product import wait_until

STORED = json.loads(ANSWERS.read_text())


@pytest.fixture
def workspace(tmp_path):
    with Workspace(shutil.copytree(WORKSPACE, tmp_path / "workspace")) as copy:
        yield copy


@pytest.mark.parametrize("job_id", STORED)
def test_a_fit_file_gives_the_answers_that_it_always_gave(job_id, monkeypatch):
    monkeypatch.setenv("CRIMECLOCK_UNITS", "metric")
    found = answers(crimeclock.load_fit(WORKSPACE / "fits" / f"{job_id}.nc"))
    for name, value in STORED[job_id].items():
        is_text = name in ("crime_type", "names")
        assert found[name] == (value if is_text else pytest.approx(value, rel=1e-5)), name


def test_a_calendar_keeps_its_season_and_its_swings_of_one_size(tmp_path):
    path = WORKSPACE / "fits" / "n9f8ee5b92a.nc"
    stored = xr.load_dataset(path, group="calendar", engine="h5netcdf")["effects"].to_numpy()
    crimeclock.load_fit(path).save(tmp_path / "again.nc")
    calendar = crimeclock.load_fit(tmp_path / "again.nc").calendar
    assert np.array_equal(calendar.effects, stored) and not calendar.winter_swing.any()
    scales = Scales(*np.exp(calendar.log_scales.mean(axis=0)))
    assert scales.day_sd == pytest.approx(STORED[path.stem]["mean of day_sd"], rel=0.2)


def test_the_data_set_keeps_its_versions_gaps_columns_streets_and_groups(workspace):
    (dataset,) = workspace.datasets()
    incidents = workspace.incidents(dataset.id)
    assert (incidents.period, incidents.gaps) == ((FIRST, LAST), (GAP,))
    assert incidents.has_places and "Premises" in incidents.coded
    assert workspace.streets(dataset.id).names
    assert [group.group for group in workspace.groups(dataset.id)] == ["Assault at home"]
    assert workspace.undo_version(dataset).period == (FIRST, SPLIT)


def test_its_backtest_is_kept_and_the_update_left_in_its_queue_runs(workspace):
    queued, _, street = workspace.jobs()
    assert len(workspace.backtests.of(street.id).result["origins"]) == 3
    assert workspace.job_incidents(street.id).period == (FIRST, SPLIT)
    with running_jobs(workspace, None, 1):
        wait_until(lambda: not workspace.active_jobs(), "the update")
    assert workspace.fit(queued.id).study.period == (FIRST, LAST)
