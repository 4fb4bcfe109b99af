import shutil
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import pytest

import crimeclock
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock.results.fit import Fit
from crimeclock.weekly.foretold import Foretold, Range
from crimeclock_frontend.app import create_app
from crimeclock_workers.store.versions import UNDO_STEPS
from crimeclock_workers.store.weekly import CHOICES, Round, foretold, keep_forecast
from crimeclock_workers.store.workspace import Workspace
from tests.support.weeks import LAST, QUICK, records, rows

FIRST = date(2020, 6, 1)


@cache
def export(week):
    """Each also corrects a row, and withdraws one."""
    table = rows().drop(index=22000 + week)
    table.loc[23000 + week, "category"] = "ARSON"
    return records(table, FIRST, LAST - timedelta(7 * (12 - week)))


@cache
def any_fit():
    """It stands in for each job's own: these tests are of what is kept."""
    return crimeclock.fit(export(0), model="street", categories="ROBBERY", workers=1, **QUICK)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    any_fit().save(path := tmp_path_factory.mktemp("fit") / "fit.nc")
    return path


@pytest.fixture
def dataset(workspace, stored, monkeypatch):
    monkeypatch.setattr(Fit, "save", lambda _, path: shutil.copy(stored, path))  # far quicker
    dataset = workspace.add_dataset(export(0))
    workspace.set_setting(dataset.id, CHOICES, QUICK)
    Round(workspace, dataset).follow(["Robbery", "Theft"])
    return dataset


def run_round(workspace, dataset_id, week=None):
    """Returns the jobs, by type."""
    dataset = workspace.dataset(dataset_id)
    if week:
        dataset = workspace.add_version(dataset, export(week))
    (this := Round(workspace, dataset)).begin()
    for job in workspace.active_jobs():
        workspace.finish(job.id, any_fit())
    return {one.name: this.job(one) for one in this.types}


def size(workspace):
    files = [path for path in workspace.root.rglob("*") if path.is_file()]
    return sum(path.stat().st_size for path in files if not path.name.endswith(("-wal", "-shm")))


def test_twelve_rounds_take_little_more_room_than_two_and_lose_nothing(workspace, dataset):
    first = run_round(workspace, dataset.id)
    second = run_round(workspace, dataset.id, 1)
    assert [job.updates for job in second.values()] == [job.id for job in first.values()]
    after_two = size(workspace)
    for week in range(2, 12):
        latest = run_round(workspace, dataset.id, week)
    assert size(workspace) < 1.2 * after_two
    assert len(workspace.jobs()) == len(list(workspace.root.glob("fits/*"))) == 4
    old, later = first["Theft"].id, workspace.job(workspace.successor(first["Theft"].id))
    assert later.name == "Theft"
    client = create_app(workspace).server.test_client()
    assert client.get(f"/week?fit={old}").location == f"?fit={later.id}"
    assert client.get(f"/download/fit/{old}/plan.csv?days=7").location.endswith(
        f"{later.id}/plan.csv?days=7"
    )

    with Workspace(workspace.root) as reopened:
        back = reopened.undo_version(reopened.dataset(dataset.id))
        Round(reopened, back).begin()
        assert not reopened.active_jobs()  # last week's fits are there at once
        assert (
            Round(reopened, back).job(Round(reopened, back).types[0]).id
            == latest["Robbery"].updates
        )
    for week in range(9, 10 - UNDO_STEPS, -1):
        with Workspace(workspace.root) as reopened:
            back = reopened.undo_version(back)
            assert reopened.incidents(back.id).table.equals(export(week).table)


def test_what_was_named_or_pinned_stays_with_its_rows(workspace, dataset):
    first = run_round(workspace, dataset.id)
    workspace.rename_job(first["Robbery"].id, "Before the sweep")
    workspace.keep(first["Theft"].id)
    for week in range(1, 8):
        run_round(workspace, dataset.id, week)
    with Workspace(workspace.root) as reopened:
        assert len(reopened.jobs()) == 6
        assert reopened.job_incidents(first["Theft"].id).digest == export(0).digest
    workspace.keep(first["Theft"].id, False)
    workspace.tidy(dataset.id)
    assert workspace.successor(first["Theft"].id) and len(workspace.jobs()) == 5


def test_a_failure_keeps_the_last_good_fit_to_start_from(workspace, dataset):
    good = run_round(workspace, dataset.id)["Theft"]
    for week in (1, 2, 3):
        (
            this := Round(
                workspace, workspace.add_version(workspace.dataset(dataset.id), export(week))
            )
        ).begin()
        robbery, theft = map(this.job, this.types)
        workspace.fail(theft.id, "Out of memory")
        workspace.finish(robbery.id, any_fit())
    assert theft.updates == good.id and workspace.fit(good.id)
    assert sorted(job.state for job in workspace.jobs()) == ["done"] * 3 + ["failed"]


def test_nothing_is_asked_twice_and_a_second_export_takes_over_the_queue(workspace, dataset):
    for _ in range(2):
        Round(workspace, dataset).begin()
    assert len(workspace.jobs()) == 2
    grown = workspace.add_version(dataset, export(1))
    Round(workspace, grown).begin()
    assert [job.version for job in workspace.jobs()] == [grown.version] * 2


def test_groups_can_be_followed_and_a_rare_type_gets_no_job(workspace, dataset):
    workspace.keep_group(dataset.id, Group(group="Knives", where=["Weapon=knife"]))
    workspace.keep_group(dataset.id, Group(group="Summer", start="2020-07-01"))
    with pytest.raises(InputError, match="no 'Summer'"):
        Round(workspace, dataset).follow(["Summer"])
    Round(workspace, dataset).follow(["Knives", "Arson"])
    Round(workspace, dataset).begin()
    (job,) = workspace.jobs()
    assert job.name == "Knives" and workspace.study(job.id).spec == job.spec
    Round(workspace, dataset).follow(["Arson"])
    assert not workspace.jobs()


def test_all_types_share_a_grid_until_the_city_outgrows_it(workspace):
    early = export(0)
    west = replace(early, table=early.table[early.table["lon"] < 10.025].reset_index(drop=True))
    dataset = workspace.add_dataset(west)
    workspace.set_setting(dataset.id, CHOICES, QUICK)
    fit = replace(any_fit(), study=workspace.prepare(dataset.id, any_fit().spec))
    workspace.finish(workspace.submit(dataset.id, fit.spec).id, fit)

    def grids(rows):
        grown = workspace.add_version(workspace.dataset(dataset.id), rows)
        Round(workspace, grown).follow(["Robbery", "Theft"])
        Round(workspace, grown).begin()
        return [workspace.study(job.id).grid for job in workspace.active_jobs()]

    assert (
        grids(replace(west, table=west.table[::2].reset_index(drop=True))) == [fit.study.grid] * 2
    )
    robbery, theft = grids(export(1))
    assert robbery.size == theft.size > fit.study.grid.size


def test_a_forecast_outlives_its_fit(workspace, dataset):
    week = Foretold(Range(7.5, 3, 12), {"West": Range(4.0, 1, 8)})
    keep_forecast(workspace, run_round(workspace, dataset.id)["Robbery"], FIRST, week)
    for number in (1, 2):
        jobs = run_round(workspace, dataset.id, number)
    assert foretold(workspace, dataset.id, jobs["Robbery"].spec) == {FIRST: week}
    assert not foretold(workspace, dataset.id, jobs["Theft"].spec)
