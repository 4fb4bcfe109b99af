from dataclasses import replace

import pytest

import crimeclock
from crimeclock.models import MODELS, register
from crimeclock.results.exports.tables import estimate_table
from tests.support.flat_model import FLAT


@pytest.fixture(autouse=True)
def forget_the_model():
    yield
    MODELS.pop(FLAT.name, None)


def test_a_model_from_outside_is_simulated_fitted_stored_loaded_and_scored(tmp_path):
    register(FLAT)
    incidents = crimeclock.simulate(model="flat", parameters={"rate": 0.004})
    crimeclock.fit(incidents, model="flat", holdout=0.5, workers=1).save(tmp_path / "flat.nc")
    fit = crimeclock.load_fit(tmp_path / "flat.nc")
    assert fit.converged
    assert fit.parameters["rate"].mean == pytest.approx(0.004, rel=0.1)
    assert list(estimate_table(fit)["meaning"]) == ["The one rate"]
    (scores,) = crimeclock.compare([fit]).models
    assert (scores.label, scores.log_gain) == ("Flat", pytest.approx(0, abs=1e-9))

    del MODELS["flat"]
    with pytest.raises(crimeclock.InputError, match="'model' is 'flat'"):
        crimeclock.load_fit(tmp_path / "flat.nc")


def test_an_installed_model_is_found_by_sampler_processes_too(tmp_path, monkeypatch):
    (package := tmp_path / "flat-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: flat\nVersion: 1\n")
    entry = "[crimeclock.models]\nflat = tests.support.flat_model:FLAT\n"
    (package / "entry_points.txt").write_text(entry)
    monkeypatch.syspath_prepend(tmp_path)
    incidents = crimeclock.simulate(model="flat", events=300)
    assert crimeclock.fit(incidents, model="flat", workers=2).converged


def test_a_name_cannot_be_taken_twice():
    with pytest.raises(ValueError, match="already"):
        register(replace(FLAT, name="street"))
