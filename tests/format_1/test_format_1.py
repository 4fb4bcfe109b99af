"""Every release must open this workspace and its fit files. Never make them again to pass."""

import json
import shutil

import pytest

import crimeclock
from crimeclock.city.districts import districts_from_geojson
from crimeclock_workers.service import running_jobs
from crimeclock_workers.store.workspace import Workspace
from tests.format_1.make import ANSWERS, ROWS, WORKSPACE, answers
from tests.support.product import wait_until

STORED = json.loads(ANSWERS.read_text())


@pytest.fixture
def workspace(tmp_path):
    with Workspace(shutil.copytree(WORKSPACE, tmp_path / "workspace")) as copy:
        yield copy


@pytest.mark.parametrize("job_id", STORED)
def test_a_fit_file_gives_the_answers_that_it_always_gave(job_id):
    found = answers(crimeclock.load_fit(WORKSPACE / "fits" / f"{job_id}.nc"))
    for name, value in STORED[job_id].items():
        assert found[name] == pytest.approx(value, rel=1e-5), name


def test_the_data_set_opens_as_it_was_stored(workspace):
    (dataset,) = workspace.datasets()
    incidents = workspace.incidents(dataset.id)
    assert len(incidents) == dataset.rows == ROWS
    assert incidents.simulated and dataset.simulated
    assert workspace.add_dataset(incidents) == dataset
    assert [mark.name for mark in dataset.landmarks] == ["Union Square", "16th St BART"]
    (district,) = districts_from_geojson(workspace.districts(dataset.id))
    assert district.name == "Everywhere"


def test_its_fits_are_found_again_and_can_be_compared(workspace):
    states = [job.state for job in workspace.jobs()]
    assert states == ["queued", "failed", "cancelled", "done", "done", "done"]
    done = [workspace.job(job_id) for job_id in STORED]
    assert [workspace.submit(job.dataset_id, job.spec) for job in done] == done
    fits = [workspace.fit(job.id) for job in done]
    assert {fit.surface.kind for fit in fits} == {"grid", "street"}
    assert len(crimeclock.compare(fits).models) == 3


def test_the_job_that_was_left_in_its_queue_runs(workspace):
    (queued,) = workspace.active_jobs()
    with running_jobs(workspace, None, 1):
        wait_until(lambda: not workspace.active_jobs(), "the queued job")
    assert workspace.job(queued.id).state == "done"
