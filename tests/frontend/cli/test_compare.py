import json

import pytest

from crimeclock.simulation.writing import write_incidents
from tests.support.scoring import (
    NEXT_YEAR,
    fit_with,
    flat_fit,
    refusal,
    run,
    town_incidents,
    town_study,
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, study = tmp_path_factory.mktemp("fits"), town_study(holdout=0.5)
    fit_with(study).save(folder / "true.nc")
    flat_fit(study).save(folder / "flat.nc")
    fit_with(town_study(holdout=0.5, seed=1)).save(folder / "reseeded.nc")
    write_incidents(town_incidents(NEXT_YEAR, 1), folder / "next.csv")
    return folder


@pytest.fixture(autouse=True)
def in_folder(saved, monkeypatch):
    monkeypatch.chdir(saved)


def test_json_is_one_document_with_the_baselines_by_name(capsys):
    result = json.loads(run(capsys, "compare", "flat.nc", "true.nc", "--baselines", "--json").out)
    assert [one["model"] for one in result["models"]] == ["nhpp", "separable", "kde", "counts"]
    assert (result["basis"], result["best"]) == ("thinning", "Separable")


def test_a_test_file_compares_fits_of_different_splits_by_their_file_names(capsys):
    printed = run(capsys, "compare", "true.nc", "reseeded.nc", "--test", "next.csv")
    assert f"{len(town_incidents(NEXT_YEAR, 1)):,} incidents, 2022-01-01 to 2022-12" in printed.out
    assert "no clear difference between Separable (true.nc) and Separable (res" in printed.out
    assert "Simulated data" in printed.err


def test_a_briefing_may_be_checked_on_a_test_file(capsys, tmp_path):
    out = tmp_path / "briefing.html"
    run(capsys, "report", "true.nc", "--test", "next.csv", "--date-order", "ymd", "--out", str(out))
    assert f"{len(town_incidents(NEXT_YEAR, 1)):,} " in out.read_text(encoding="utf-8")
    assert "2022" in out.read_text(encoding="utf-8").partition("How well the model checked out")[2]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("true.nc reseeded.nc", "with seed 1"),
        ("true.nc absent.nc", "no fit file absent.nc"),
        ("next.csv", "not a fit file"),
        ("true.nc --test absent.csv", "absent.csv"),
        ("true.nc --crs EPSG:4326", "apply to --test"),
    ],
)
def test_bad_input_exits_2_with_the_cause(capsys, arguments, reason):
    assert reason in refusal(capsys, "compare", *arguments.split())
