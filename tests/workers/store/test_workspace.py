import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import xarray as xr

from crimeclock.errors import InputError
from crimeclock_workers.store import ledger
from crimeclock_workers.store.records import NotFound
from crimeclock_workers.store.workspace import Workspace
from tests.format_1.make import WORKSPACE
from tests.support.jobs import city, submit, undisturbed


@pytest.fixture
def done(workspace):
    """The record of a stored fit."""
    return workspace.add_fit(workspace.add_dataset(city()[0]).id, undisturbed("nhpp").fit)


def files(workspace):
    return sorted(path.name for path in workspace.root.rglob("*") if path.is_file())


def test_an_identical_request_returns_the_stored_fit_even_after_a_restart(workspace, done):
    with Workspace(workspace.root) as reopened:
        assert submit(reopened, "nhpp") == done.id
        assert submit(reopened, "nhpp", categories=["assault"]) == done.id
        assert reopened.jobs() == [done]
        assert reopened.fit(done.id).summary() == undisturbed("nhpp").fit.summary()
        assert submit(reopened, "nhpp", seed=1) != done.id


def test_identical_requests_at_once_make_one_data_set_and_one_job(workspace):
    city()
    with ThreadPoolExecutor(6) as users:
        assert len(set(users.map(lambda _: submit(workspace), range(6)))) == 1
    assert len(list(workspace.root.glob("datasets/*"))) == len(workspace.datasets()) == 1


def test_a_bad_request_is_refused_and_never_queued(workspace):
    with pytest.raises(InputError, match="ARSON"):
        submit(workspace, categories=["ARSON"])
    assert workspace.jobs() == []


def test_the_queue_has_a_limit_that_only_waiting_jobs_count_towards(workspace, done, monkeypatch):
    monkeypatch.setattr(ledger, "QUEUE_LIMIT", 2)
    first, second = submit(workspace, seed=1), submit(workspace, seed=2)
    with pytest.raises(InputError, match="limit of 2 fits"):
        submit(workspace, seed=3)
    assert (submit(workspace, seed=2), submit(workspace, "nhpp")) == (second, done.id)
    workspace.cancel(first)
    submit(workspace, seed=3)
    with pytest.raises(InputError, match="limit of 2 fits"):
        workspace.retry(first)


def test_a_cancelled_job_ignores_its_result_until_it_is_asked_for_again(workspace):
    job = submit(workspace, "nhpp")
    workspace.cancel(job)
    workspace.finish(job, undisturbed("nhpp").fit)
    assert (workspace.job(job).state, workspace.fit(job)) == ("cancelled", None)
    assert workspace.job(submit(workspace, "nhpp")).state == "queued"


def test_a_finished_job_cannot_be_cancelled_or_failed(workspace, done):
    workspace.fail(done.id, "too late")
    assert workspace.cancel(done.id) == done


def test_names_are_kept_as_text_and_never_reach_a_file_name(workspace, done):
    assert done.name == "Assault, landmarks only"
    before, name = files(workspace), "../x'); DROP TABLE jobs; <b>夜</b>"
    workspace.rename_job(done.id, f"  {name}\n")
    workspace.rename_dataset(done.dataset_id, name)
    assert workspace.job(done.id).name == workspace.dataset(done.dataset_id).name == name
    assert files(workspace) == before
    for bad in (" ", "x" * 201):
        with pytest.raises(InputError, match="1 to 200 characters"):
            workspace.rename_job(done.id, bad)


def test_deleting_a_fit_keeps_its_data_set_and_deleting_that_leaves_nothing(workspace, done):
    submit(workspace)
    workspace.delete_job(done.id)
    assert files(workspace) == sorted([f"{done.dataset_id}.parquet", "workspace.sqlite"])
    workspace.add_fit(done.dataset_id, undisturbed("nhpp").fit)
    workspace.delete_dataset(done.dataset_id)
    assert (workspace.jobs(), workspace.datasets()) == ([], [])
    assert files(workspace) == ["workspace.sqlite"]


@pytest.mark.parametrize("odd", ["../workspace", "", "a\0b", "nosuchid", "\ud800", None, 7, ["x"]])
def test_an_id_from_a_request_is_only_ever_looked_up(workspace, odd):
    of_jobs = "job", "fit", "fit_path", "cancel", "retry", "delete_job"
    for method in (*of_jobs, "dataset", "incidents", "districts", "delete_dataset"):
        with pytest.raises(NotFound):
            getattr(workspace, method)(odd)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:2000])


def write_netcdf(**attributes):
    return lambda path: xr.Dataset(attrs=attributes).to_netcdf(path, engine="h5netcdf")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (cut_short, "is damaged"),
        (write_netcdf(title="rainfall"), "is not a crimeclock fit"),
        (write_netcdf(crimeclock_format=5), "from a newer crimeclock"),
    ],
)
def test_an_unreadable_fit_is_explained_and_asking_again_refits_it(workspace, done, spoil, words):
    spoil(workspace.fit_path(done.id))
    with Workspace(workspace.root) as reopened:
        with pytest.raises(InputError, match=words):
            reopened.fit(done.id)
        assert reopened.job(submit(reopened, "nhpp")).state == "queued"


def test_a_job_still_fails_clearly_when_even_the_database_is_full(workspace):
    job = submit(workspace)
    workspace.database.run("PRAGMA max_page_count = 1")  # that is, no more than it has
    with pytest.raises(InputError, match=r"disk .* is full"):
        workspace.set_districts(workspace.job(job).dataset_id, {"large": "x" * 50_000})
    workspace.fail(job, reason := "x" * 50_000)
    assert (workspace.job(job).error, workspace.active_jobs()) == (reason, [])
    assert workspace.retry(job).state == "queued"
    assert workspace.database.run("PRAGMA integrity_check")[0][0] == "ok"


@pytest.mark.parametrize(
    ("statement", "words"),
    [("PRAGMA user_version = 99", "Upgrade"), ("PRAGMA application_id = 1", "another program")],
)
def test_a_newer_or_foreign_database_is_refused_and_left_alone(workspace, statement, words):
    with closing(sqlite3.connect(path := workspace.root / "workspace.sqlite")) as database:
        database.execute(statement)
    before = path.read_bytes()
    with pytest.raises(InputError, match=words):
        Workspace(workspace.root)
    assert path.read_bytes() == before


def test_a_damaged_database_or_a_file_for_a_folder_is_explained(tmp_path):
    (path := tmp_path / "workspace.sqlite").write_text("not a database" * 100)
    with pytest.raises(InputError, match="Restore it from a backup"):
        Workspace(tmp_path)
    with pytest.raises(InputError, match="cannot be the workspace"):
        Workspace(path)


@pytest.mark.parametrize("shared", [False, True])
def test_only_its_owner_can_read_a_workspace_even_an_older_one(tmp_path, shared):
    root = shutil.copytree(WORKSPACE, tmp_path / "old")
    if shared:
        (root / "notes.txt").touch()
    for path in (root, *root.rglob("*")):
        path.chmod(0o755)
    with Workspace(root) as workspace:
        workspace.add_fit(workspace.add_dataset(city()[0]).id, undisturbed("nhpp").fit)
    undisturbed("nhpp").fit.save(fit := tmp_path / "fit.nc")
    readable = {path.name for path in (fit, root, *root.rglob("*")) if path.stat().st_mode & 0o077}
    assert readable == ({"old", "notes.txt"} if shared else set())
