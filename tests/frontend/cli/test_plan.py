import json

import pandas as pd
import pytest

from crimeclock.answers.planning import plan
from crimeclock.incidents import Incidents
from crimeclock.results.notes import POLICE_INITIATED
from tests.support.scoring import fit_with, refusal, run, town_incidents, town_study

SHIFT = ("--weekday", "Fri,Sat", "--hours", "22:00-06:00", "--cells", "4")


@pytest.fixture(scope="module")
def fit():
    drugs = Incidents.from_table(town_incidents().table.assign(category="=DRUGS"))
    return fit_with(town_study(drugs, categories=["=DRUGS"]), doubt=0.2)


@pytest.fixture
def path(fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit.save("fit.nc")
    return "fit.nc"


def test_the_screen_and_both_exports_hold_the_library_s_plan(capsys, fit, path, tmp_path):
    cells = [place.cell for place in plan(fit, [4, 5], (22, 6), cells=4).places]
    printed = run(capsys, "plan", path, *SHIFT, "--out", "plan.csv")
    assert "Friday and Saturday 22:00-06:00" in printed.out
    assert POLICE_INITIATED in printed.err
    table = pd.read_csv("plan.csv")
    assert table["cell"].tolist() == cells
    assert set(table["crime_type"]) == {"'=DRUGS"}
    assert table["note"].str.contains(POLICE_INITIATED).all()

    summary = json.loads(run(capsys, "plan", path, *SHIFT, "--out", "p.geojson", "--json").out)
    features = json.loads((tmp_path / "p.geojson").read_text())["features"]
    assert [place["cell"] for place in summary["places"]] == cells
    assert [feature["properties"]["cell"] for feature in features] == cells


def test_a_region_and_an_area_limit_the_plan(capsys, path):
    options = "--region", "10.04,50,10.06,50.04", "--area", "0.8", "--json"
    summary = json.loads(run(capsys, "plan", path, *options).out)
    assert summary["shift"] == "Every day 02:00-02:00"
    assert 0.5 < summary["area_km2"] <= 0.8
    assert min(place["lon"] for place in summary["places"]) >= 10.04


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--hours late", "two hours"),
        ("--weekday Funday", "not a weekday"),
        ("--out plan.txt", ".csv or .geojson"),
        ("--out nowhere/plan.csv", "does not exist"),
        ("--region 11,51,12,52", "no cell"),
    ],
)
def test_bad_input_exits_2_with_the_cause(capsys, path, options, reason):
    assert reason in refusal(capsys, "plan", path, *options.split())
