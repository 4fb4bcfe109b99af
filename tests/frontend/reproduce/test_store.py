from dataclasses import replace

import pytest

from crimeclock import InputError
from crimeclock_frontend.reproduce.store import FitStore
from tests.support.scoring import fit_with, town_incidents, town_study


def is_refitted(folder, study, converges=True):
    calls = []

    def run(study):
        calls.append(study)
        fit = fit_with(study, draws=2)
        return fit if converges else replace(fit, posterior={"mu0": fit.posterior["mu0"][:, :20]})

    FitStore(folder).fit("town", study, run)
    return bool(calls)


def test_a_fit_is_reused_only_for_the_same_data_and_choices(tmp_path):
    assert is_refitted(tmp_path, town_study())
    assert is_refitted(tmp_path, town_study(seed=1))
    assert is_refitted(tmp_path, town_study(town_incidents(seed=1)))
    assert not is_refitted(tmp_path, town_study(max_rounds=99))


def test_an_unconverged_fit_is_run_again_only_under_a_higher_cap(tmp_path):
    caps = [is_refitted(tmp_path, town_study(max_rounds=cap), False) for cap in (2, 2, 1, 3)]
    assert caps == [True, False, False, True]


def test_a_damaged_fit_is_replaced(tmp_path):
    is_refitted(tmp_path, town_study())
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:1000])
    assert is_refitted(tmp_path, town_study())


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be made"):
        FitStore(tmp_path / "file")
