"""Every release must open this workspace. Never make it again to pass."""

import json
import shutil

import pytest

from crimeclock_frontend.lookups.operations import operations
from crimeclock_workers.store.weekly import FOLLOWED
from crimeclock_workers.store.workspace import Workspace
from tests.format_4.make import ANSWERS, LAST_DAYS, WORKSPACE, answers


@pytest.fixture
def workspace(tmp_path):
    with Workspace(shutil.copytree(WORKSPACE, tmp_path / "workspace")) as copy:
        yield copy


def test_its_versions_and_its_fit_give_the_answers_that_they_always_gave(workspace):
    found = answers(workspace)
    for name, value in json.loads(ANSWERS.read_text()).items():
        assert found[name] == (value if name == "last_case" else pytest.approx(value, rel=1e-5)), (
            name
        )


def test_what_was_kept_with_the_data_set_is_there_and_can_be_undone(workspace):
    (dataset,) = workspace.datasets()
    assert workspace.groups(dataset.id)[0].description == "BURGLARY, 2012-06-01 to 2012-08-31"
    assert workspace.setting(dataset.id, FOLLOWED) == ["Assault"]
    assert [one.name for one in operations(workspace, dataset.id)] == ["Sweep"]
    assert workspace.undo_version(workspace.undo_version(dataset)).period[1] == LAST_DAYS[0]
