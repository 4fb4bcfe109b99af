from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import crimeclock
from crimeclock_frontend.shell.updating import is_behind, offer, offers
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import town

LAST = date(2021, 10, 31)


@pytest.fixture(scope="module")
def early():
    """The west of the town until October, and a fit on the region drawn round that."""
    table = town().table
    table = table[(table["time"].dt.date <= LAST) & (table["lon"] < 10.045)]
    rows = replace(town(), table=table, period=(town().period[0], LAST))
    small = {"cell_size": 900, "slot_minutes": 240, "max_rounds": 1, "workers": 1}
    return rows, crimeclock.fit(rows, model="nhpp", end=LAST, **small)


@pytest.fixture
def old(workspace, early):
    dataset = workspace.add_dataset(early[0])
    job = workspace.add_fit(dataset.id, early[1], "Ours")
    assert offer(workspace, job) is None
    workspace.add_version(dataset, town())
    return job


def test_an_update_keeps_the_name_and_the_grid_and_takes_the_new_days(workspace, old, early):
    fresh = workspace.update(old.id)
    assert (fresh.name, fresh.updates, fresh.period) == ("Ours", old.id, town().period)
    assert workspace.update(old.id).id == fresh.id
    assert [job.id for job in workspace.lineage(fresh.id)] == [fresh.id, old.id]
    with Workspace(workspace.root) as restarted:
        for view in (workspace, restarted):
            study = view.study(fresh.id)
            assert study.period == town().period == (date(2021, 1, 1), date(2021, 12, 31))
            np.testing.assert_array_equal(study.grid.area, early[1].study.grid.area)
            assert view.start(fresh.id).study.period[1] == LAST


def test_an_update_goes_on_when_the_old_fit_is_deleted(workspace, old):
    fresh = workspace.update(old.id)
    workspace.delete_job(old.id)
    with Workspace(workspace.root) as restarted:
        assert restarted.start(fresh.id) is None
        assert restarted.study(fresh.id).period == town().period


def test_it_is_offered_until_a_later_fit_is_under_way(workspace, old):
    assert len(offers(workspace, old.dataset_id)) == 1
    assert "31 Dec 2021" in str(offer(workspace, old))
    fresh = workspace.update(old.id)
    assert not offers(workspace, old.dataset_id)
    assert fresh.id in str(offer(workspace, old))
    workspace.cancel(fresh.id)
    assert is_behind(workspace, old, workspace.jobs())
    assert workspace.update(old.id).state == "queued"


def test_a_backtest_outlives_its_fit_while_a_later_one_carries_that_on(workspace, old, early):
    test = workspace.backtests.submit(old.id, date(2021, 6, 1), [])
    second = workspace.update(old.id)
    workspace.delete_job(old.id)  # while its backtest waits
    assert len(workspace.backtests.inputs(test.id)[0]) == len(early[0])
    workspace.backtests.finish(test.id, {"verdict": "Sound"}, 1)

    shorter = replace(town(), table=town().table[1:])
    workspace.add_version(workspace.dataset(old.dataset_id), shorter)
    third = workspace.update(second.id)
    workspace.delete_job(second.id)
    kept = workspace.backtests.shown(third.id)
    assert (kept.result, kept.own) == ({"verdict": "Sound"}, False)

    own = workspace.backtests.submit(third.id, date(2021, 7, 1), [])
    assert own.own and own.active and workspace.backtests.shown(third.id) == kept
    workspace.delete_job(third.id)
    assert not workspace.database.run("SELECT * FROM jobs")


def test_a_series_closes_up_round_a_deleted_fit(workspace, old):
    second = workspace.update(old.id)
    workspace.add_version(
        workspace.dataset(old.dataset_id), replace(town(), table=town().table[1:])
    )
    third = workspace.update(second.id)
    workspace.delete_job(second.id)
    assert [job.id for job in workspace.lineage(third.id)] == [third.id, old.id]
