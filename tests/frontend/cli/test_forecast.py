import json
import subprocess
import sys

import pandas as pd
import pytest

import crimeclock
from crimeclock import changes, forecast
from crimeclock.city.districts import districts_to_geojson
from crimeclock.results.notes import POLICE_INITIATED
from tests.support.calendar import HALVES, SPEC, TOWN, town_fit, town_table
from tests.support.scoring import refusal, run

DISTRICTS = ("--districts", "halves.geojson")
BACKTEST = (
    "backtest",
    "a.csv",
    "b.csv",
    "--category",
    "drugs",
    "--cell-size",
    "400",
    "--workers",
    "1",
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    town_fit().save("fit.nc")
    (tmp_path / "halves.geojson").write_text(json.dumps(districts_to_geojson(HALVES)))


def test_forecast_gives_the_library_s_answer(capsys):
    asked = ["forecast", "fit.nc", "--from", "2012-08-01", "--days", "14", *DISTRICTS]
    asked += ["--weekday", "Fri-Sat", "--hours", "20-2"]
    found = forecast(
        town_fit(), "2012-08-01", 14, weekdays=[4, 5], hours=(20, 2), districts=HALVES[::-1]
    )
    document = json.loads(run(capsys, *asked, "--json").out)
    assert document == found.summary() and document["to"] == "2012-08-14"
    printed = run(capsys, *asked, "--out", "next.csv")
    assert f"from {found.low} to {found.high}" in printed.out and POLICE_INITIATED in printed.err
    assert pd.read_csv("next.csv")["name"].tolist() == ["Total", "East", "West"]
    west = ",".join(map(str, HALVES[0].geometry.bounds))
    part = json.loads(run(capsys, *asked, f"--region={west}", "--json").out)
    assert part["expected"] == pytest.approx(found.districts[1].expected)


def test_changes_gives_the_library_s_answer(capsys):
    found = changes(town_fit(), districts=HALVES[::-1])
    document = json.loads(run(capsys, "changes", "fit.nc", *DISTRICTS, "--json").out)
    assert document == found.summary()
    assert {"name", "lon", "lat", "from", "to", "observed", "expected"} <= set(
        document["clusters"][0]
    )
    printed = run(capsys, "changes", "fit.nc", *DISTRICTS, "--out", "changes.parquet")
    assert found.clusters[0].rarity in printed.out and POLICE_INITIATED in printed.err
    kinds = pd.read_parquet("changes.parquet")["kind"].tolist()
    assert kinds == ["cluster", "region", "district", "district"]


def test_backtest_reads_several_files_and_writes_each_origin_s_cells(capsys):
    table = town_table().query("time >= '2012-01-01'")
    for name, rows in zip(
        "ab", (table.query("time < '2012-05-01'"), table.query("time >= '2012-04-01'")), strict=True
    ):
        rows.to_csv(f"{name}.csv", index=False)
    asked = [*BACKTEST, f"--region={','.join(map(str, TOWN.bounds))}", *DISTRICTS]
    asked += ["--from", "2012-05-05", "--to", "2012-06-05", "--days", "14"]
    document = json.loads(run(capsys, *asked, "--json", "--out", "cells.csv").out)
    assert [one["from"] for one in document["origins"]] == ["2012-05-05", "2012-05-19"]
    cells = pd.read_csv("cells.csv")
    assert list(cells) == ["from", "cell", "lon", "lat", "area_km2", "expected", "observed"]
    plain = table.query("category == 'drugs' and '2012-05-05' <= time < '2012-06-02'")
    assert cells["observed"].sum() == len(plain)
    assert document["verdict"] in run(capsys, *asked).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["forecast", "fit.nc", "--from", "2012-01-01"], "Forecast from 2012-07-01 on"),
        (["forecast", "fit.nc", "--out", "next.pdf"], ".csv or .parquet"),
        (["changes", "fit.nc", "--days", "400"], "from 1 to 91"),
        ([*BACKTEST, "--from", "2012-05-05", "--out", "a.csv"], "written over"),
        ([*BACKTEST, "--from", "2012-05-05", "--holdout", "0.5"], "Drop --holdout"),
        ([*BACKTEST, "--from", "2012-05-05", "--model", "nhpp"], "Use the street model"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(capsys, arguments, words):
    assert words in refusal(capsys, *arguments)


def test_changes_counts_districts_from_the_fitted_rows_when_it_is_given_them(capsys):
    table = town_table()
    table["district"] = (table["lon"] > table["lon"].quantile(0.43)).map({True: "E", False: "W"})
    table.to_csv("rows.csv", index=False)
    fit = crimeclock.fit("rows.csv", SPEC, workers=1, max_rounds=1)
    fit.save("rows.nc")
    document = json.loads(run(capsys, "changes", "rows.nc", "--districts=rows.csv", "--json").out)
    rows = table[table["category"].isin(SPEC.categories) & (table["time"] >= document["from"])]
    rows = rows[fit.study.grid.locate(rows["lon"], rows["lat"]) >= 0]
    counted = {area["name"]: area["observed"] for area in document["areas"]}
    assert counted == rows["district"].value_counts().to_dict()
    assert (
        json.loads(run(capsys, "changes", "rows.nc", "--data=rows.csv", "--json").out) == document
    )

    without = run(capsys, "changes", "rows.nc", *DISTRICTS, "--json")
    assert {area["observed"] for area in json.loads(without.out)["areas"]} == {None}
    assert "--data" in without.err
    table.iloc[::2].to_csv("half.csv", index=False)
    assert "were fitted" in refusal(capsys, "changes", "rows.nc", "--data=half.csv")


@pytest.mark.parametrize("command", ["forecast", "changes"])
def test_an_answer_from_a_stored_fit_loads_no_slow_library(command):
    script = (
        "import sys, atexit; from crimeclock_frontend.cli.main import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    asked = [sys.executable, "-c", script, command, "fit.nc", *DISTRICTS]
    printed = set(subprocess.check_output(asked, text=True).split())
    assert {"East", "West", "h5py"} <= printed
    assert not {"xarray", "scipy.special"} & printed
