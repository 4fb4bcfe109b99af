from importlib import import_module

import pytest


@pytest.mark.parametrize("package", ["crimeclock", "crimeclock_workers", "crimeclock_frontend"])
def test_an_old_name_gives_the_very_module_that_moved(package):
    for old, new in import_module(f"{package}.old_names").MOVES.items():
        assert import_module(f"{package}.{old}") is import_module(f"{package}.{new}")


def test_a_module_in_a_moved_folder_is_not_loaded_twice():
    old, new = "crimeclock.model.street.part", "crimeclock.models.street.maths.part"
    assert import_module(old) is import_module(new)
