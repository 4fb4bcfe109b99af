import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date

import pytest

from crimeclock.city.streets import Streets
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock.incidents import Incidents, read_incidents
from crimeclock.spec import make_spec
from crimeclock_workers.store import database
from crimeclock_workers.store.versions import UNDO_STEPS
from crimeclock_workers.store.workspace import Workspace
from tests.format_1.make import ROWS, WORKSPACE
from tests.support.exports import made_up, write_csv
from tests.support.street_town import STREETS
from tests.support.town import SMALL, town, town_table

SPEC = make_spec(model="nhpp", **SMALL)


def until(month):
    table = town_table()
    period = date(2023, 1, 1), date(2023, month, 28)
    return Incidents.from_table(table[table["time"].dt.date <= period[1]], period=period)


def stored_files(workspace):
    return len(list(workspace.root.glob("datasets/*")))


def test_a_job_keeps_its_rows_as_the_data_set_grows_and_is_undone(workspace):
    first = workspace.add_dataset(until(6))
    old = workspace.submit(first.id, SPEC)
    assert workspace.newer_data(old.id) is None
    grown = workspace.add_version(first, until(9))
    new = workspace.submit(first.id, SPEC)
    assert new.id != old.id and workspace.datasets() == [grown] == [workspace.newer_data(old.id)]
    assert workspace.undo_version(grown) == first
    assert workspace.submit(first.id, SPEC).id == old.id
    with Workspace(workspace.root) as reopened:
        assert [reopened.study(job.id).period[1].month for job in (old, new)] == [6, 9]
        assert reopened.job_dataset(new.id).rows == len(until(9))
        assert reopened.newer_data(old.id) is reopened.newer_data(new.id) is None
    workspace.delete_job(new.id)
    assert stored_files(workspace) == 1
    assert workspace.add_version(first, until(8)).version > grown.version


def test_only_the_last_few_versions_are_kept_for_undoing(workspace):
    dataset = workspace.add_dataset(until(1))
    for month in range(2, 10):
        dataset = workspace.add_version(dataset, until(month))
    assert len(list(workspace.root.glob("datasets/*.parquet"))) == UNDO_STEPS + 1
    while dataset.earlier:
        dataset = workspace.undo_version(dataset)
    assert workspace.incidents(dataset.id).digest == until(9 - UNDO_STEPS).digest
    with pytest.raises(InputError, match="no change left"):
        workspace.undo_version(dataset)
    workspace.set_streets(dataset.id, {"type": "FeatureCollection"})
    workspace.delete_dataset(dataset.id)
    assert stored_files(workspace) == 0


def test_a_change_made_from_a_stale_page_loses_no_rows(workspace):
    seen = workspace.add_dataset(until(3))
    workspace.add_version(seen, until(4))
    for change in (
        lambda: workspace.add_version(seen, until(5)),
        lambda: workspace.undo_version(seen),
    ):
        with pytest.raises(InputError, match="Someone has changed"):
            change()
    assert workspace.dataset(seen.id).rows == len(until(4))


def test_two_data_sets_may_grow_to_hold_the_same_rows(workspace):
    whole, part = workspace.add_dataset(until(9)), workspace.add_dataset(until(3))
    assert workspace.add_version(part, until(9)).digest == whole.digest


def test_the_same_incidents_with_places_enrich_the_stored_set(workspace):
    plain = workspace.add_dataset(town())
    job = workspace.submit(plain.id, SPEC)
    named = workspace.add_dataset(town(town_table().assign(place="Main St")))
    assert named.id == plain.id and workspace.incidents(plain.id).has_places
    assert workspace.add_dataset(town()) == named
    assert workspace.newer_data(job.id) is None
    assert workspace.undo_version(named) == plain and not workspace.job(job.id).undone


def test_reading_a_file_again_at_start_costs_no_column_unless_that_is_asked(workspace):
    named = workspace.add_dataset(town(town_table().assign(place="Main St", case="1")))
    without = town(town_table().assign(place="Main St"))
    assert workspace.add_exports(without) == named
    assert workspace.add_exports(without, omitting=True).earlier == named.version


def test_fits_of_undone_rows_are_stopped_and_marked_until_the_rows_come_back(workspace):
    first = workspace.add_dataset(until(6))
    old, grown = workspace.submit(first.id, SPEC), workspace.add_version(first, until(9))
    new = workspace.submit(first.id, SPEC)
    workspace.undo_version(grown)
    assert [(job.undone, job.active) for job in workspace.jobs()] == [(True, False), (False, True)]
    other = workspace.add_version(first, until(8))
    assert workspace.job(new.id).undone and workspace.newer_data(new.id) is None
    workspace.add_version(other, until(9))
    assert not workspace.job(new.id).undone and not workspace.job(old.id).undone


def test_no_two_data_sets_get_one_name(workspace):
    added = [workspace.add_dataset(until(month), "Exports") for month in (3, 4, 5)]
    assert [one.name for one in added] == ["Exports", "Exports (2)", "Exports (3)"]
    with pytest.raises(InputError, match="Another data set"):
        workspace.rename_dataset(added[1].id, " EXPORTS")
    workspace.rename_dataset(added[0].id, "exports")


def test_streets_and_named_groups_are_kept(workspace):
    dataset = workspace.add_dataset(town())
    for name in ("Old", "New"):
        workspace.set_streets(dataset.id, Streets((name,), STREETS.lines[:1]).to_geojson())
    night = Group(
        start="2023-06-01",
        categories=["Theft"],
        weekdays=["Fri"],
        hours=(22, 3),
        group="=Night <b>",
    )
    for group in (CrimeType(group="=night <b>"), night, CrimeType(group="Gone")):
        workspace.keep_group(dataset.id, group)
    workspace.forget_group(dataset.id, "Gone")
    with Workspace(workspace.root) as reopened:
        assert reopened.streets(dataset.id).names == ("New",) and stored_files(reopened) == 2
        assert reopened.groups(dataset.id) == [night]


def test_a_workspace_of_format_1_is_upgraded_whole_or_not_at_all(tmp_path, monkeypatch):
    root = shutil.copytree(WORKSPACE, tmp_path / "old")

    def dump():
        with closing(sqlite3.connect(root / "workspace.sqlite")) as stored:
            return [*stored.execute("PRAGMA user_version"), *stored.iterdump()]

    before = dump()
    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(database, "STEPS", (*database.STEPS, "BROKEN"))
        Workspace(root)
    assert dump() == before
    with Workspace(root) as workspace:
        (dataset,) = workspace.datasets()
        assert not workspace.database.run("PRAGMA foreign_key_check")
        old = workspace.incidents(dataset.id)
        workspace.add_version(dataset, replace(old, table=old.table[:100]))
        assert {len(workspace.job_incidents(job.id)) for job in workspace.jobs()} == {ROWS}


def test_a_folder_that_has_gained_a_file_grows_its_data_set(workspace, tmp_path):
    rows, folder = sorted(made_up(300), key=lambda row: row.time), tmp_path / "exports"
    folder.mkdir()
    for start in (0, 100, 200):
        write_csv(folder / f"{start}.csv", rows[start : start + 100])
        dataset = workspace.add_exports(read_incidents(folder))
    assert workspace.datasets() == [dataset] and (dataset.version, dataset.rows) == (3, 300)
