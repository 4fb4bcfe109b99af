from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import pytest

from crimeclock.errors import InputError
from crimeclock_workers.store.settings import Setting
from crimeclock_workers.store.workspace import Workspace
from tests.support.jobs import city

DAYS = Setting("days off", dict[str, date], {})


def test_a_setting_keeps_its_types_and_every_users_change_until_its_data_set_goes(workspace):
    dataset = workspace.add_dataset(city()[0])
    assert workspace.setting(dataset.id, DAYS) == {}

    def add(day):
        workspace.change_setting(dataset.id, DAYS, lambda old: old | {f"{day}": date(2012, 1, day)})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, range(1, 9)))
    with Workspace(workspace.root) as again:
        assert again.setting(dataset.id, DAYS) == {f"{n}": date(2012, 1, n) for n in range(1, 9)}
    workspace.delete_dataset(dataset.id)
    assert not workspace.database.run("SELECT * FROM dataset_settings")


def test_a_setting_from_a_later_release_is_neither_misread_nor_overwritten(workspace):
    dataset = workspace.add_dataset(city()[0])
    workspace.set_setting(dataset.id, replace(DAYS, format=2), {"x": date(2012, 1, 1)})
    with pytest.raises(InputError, match="Upgrade"):
        workspace.set_setting(dataset.id, DAYS, {})
