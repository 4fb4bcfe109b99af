import json
from dataclasses import replace
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest

import crimeclock
from crimeclock.files import sole_use
from crimeclock.weekly import folder as folder_module
from crimeclock_frontend.cli.main import main
from tests.support.weeks import LAST, with_spree

FIRST, SUNDAY = date(2020, 6, 1), LAST - timedelta(7)
QUICK = ["--cell-size", "700", "--max-rounds", "1", "--workers", "1"]


def export(path, first, last):
    rows = with_spree()[with_spree()["time"].dt.date.between(first, last)]
    rows = rows.assign(
        category=rows["category"].mask(rows["incident"] == rows["incident"].iloc[0], "ARSON")
    )
    rows.rename(columns={"incident": "case_number", "place": "address"}).to_csv(path, index=False)
    return str(path)


@pytest.fixture
def run(capsys):
    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        assert ended.value.code == code, err
        return json.loads(out) if "--json" in arguments else out + err

    return run


def test_a_round_updates_each_type_keeps_its_forecast_and_does_nothing_twice(
    run, tmp_path, monkeypatch
):
    real, fits, started = folder_module.finish, {}, []

    def finish(study, run_batch, start):
        """Only robbery is sampled. Burglary borrows its draws, and assault's sampler breaks."""
        started.append((study.spec.crime_type, start and start.study.period[1]))
        if study.spec.crime_type == "ASSAULT":
            raise RuntimeError("A sampler process stopped.")
        if study.period not in fits:
            fits[study.period] = real(study, run_batch, start=start)
        return replace(fits[study.period], study=study)

    monkeypatch.setattr(folder_module, "finish", finish)
    folder, files = tmp_path / "round", [export(tmp_path / "a.csv", FIRST, SUNDAY)]
    (folder / "fits").mkdir(parents=True)
    (mine := folder / "fits" / "robbery.nc").write_text("made by hand")
    types = [x for name in ("robbery", "arson", "burglary") for x in ("--category", name)]
    rest = ["--folder", folder, *types, *QUICK, "--patrol-hours", "500", "--weight", "robbery=3"]

    first = run("weekly", *files, *rest, "--category", "assault", "--json", code=1)
    robbery, arson, burglary, assault = first["types"]
    assert (first["to"], robbery["crime_type"]) == (str(SUNDAY), "ROBBERY")
    forecast = crimeclock.forecast(crimeclock.load_fit(robbery["fit"]))
    assert [robbery[key] for key in ("low", "high")] == [forecast.low, forecast.high]
    assert "needs 10 incidents" in arson["error"] and "stopped" in assault["error"]
    assert burglary["fit"] and not assault["fit"] and mine.read_text() == "made by hand"
    assert sum(row["hours"] for row in first["staffing"]) == 500
    weighted = 3 * robbery["expected"] + burglary["expected"]
    assert sum(row["expected"] for row in first["staffing"]) == pytest.approx(weighted, rel=1e-3)

    files.append(export(tmp_path / "b.csv", SUNDAY - timedelta(20), LAST))
    started.clear()
    second = run("weekly", *files, *rest, "--json")
    assert started == [("ROBBERY", SUNDAY), ("BURGLARY", SUNDAY)]
    assert second["types"][0]["beforehand"] == {x: robbery[x] for x in ("expected", "low", "high")}
    (cluster,) = second["types"][0]["clusters"]
    assert cluster["observed"] >= 14 and second["leads"][0]["kind"] == "cluster"
    assert "a cluster around 100 block of Quarry Ln" in (folder / "briefing.html").read_text()
    grids = [crimeclock.load_fit(one["fit"]).study.grid for one in second["types"][::2]]
    assert grids[0].region == grids[1].region and len(list(folder.glob("fits/*"))) == 3

    def stamps():
        return {
            path: path.stat().st_mtime_ns for path in folder.rglob("*.*") if path.name != ".lock"
        }

    before = stamps()
    assert run("weekly", *files, *rest, "--json") == second
    assert "Give all the files" in run("weekly", files[1], *rest, code=2)
    assert stamps() == before

    assert "Quarry Ln" not in run("weekly", *files, *rest, "--district", "East")
    assert len(started) == 2 and "<h1>East</h1>" in (folder / "briefing.html").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--category", "robery"], "Did you mean 'ROBBERY'"),
        (["--district", "North"], "no district 'North'"),
        (["--weight", "fraud=2"], "The types are Robbery"),
        (["--shift", "Night=22-6"], "cannot be read"),
        (["--patrol-hours", "0"], "from 1 to"),
    ],
)
def test_bad_input_is_refused_before_any_fit(run, tmp_path, options, words):
    file = export(tmp_path / "a.csv", LAST - timedelta(40), LAST)
    assert words in run("weekly", file, "--folder", tmp_path / "round", *QUICK, *options, code=2)
    assert not list(tmp_path.glob("round/fits/*"))


def test_a_round_keeps_out_of_another_ones_folder_and_of_its_own_exports(run, tmp_path):
    file = export(tmp_path / "a.csv", LAST - timedelta(9), LAST)
    assert "its own folder" in run("weekly", tmp_path, "--folder", tmp_path, code=2)
    with sole_use(tmp_path / ".lock", ""):
        assert "Another round" in run("weekly", file, "--folder", tmp_path, code=2)
    assert "needs 21 days" in run("weekly", file, "--folder", tmp_path, *QUICK)
    assert (tmp_path / "sheet.xlsx").exists()


def test_the_sheet_is_the_same_in_every_form(run, tmp_path):
    file = export(tmp_path / "a.csv", date(2020, 1, 1), LAST)
    asked = [
        "sheet",
        file,
        "--to",
        "2021-04-20",
        "--category",
        "robbery",
        "--where",
        "weapon=knife",
    ]
    rows = pd.DataFrame(run(*asked, "--json")["rows"])
    assert len(rows) == 9 and set(rows["span"]) == {"7 days", "28 days", "year"}
    for ending in ("csv", "xlsx", "html"):
        run(*asked, "--out", tmp_path / f"sheet.{ending}")
    counts = ["now", "last_year"]
    assert pd.read_csv(tmp_path / "sheet.csv")[counts].equals(rows[counts])
    west = rows.loc[rows["district"] == "West", counts].to_numpy().ravel().tolist()
    line = [cell.value for cell in openpyxl.load_workbook(tmp_path / "sheet.xlsx")["West"][6]]
    assert [line[at] for at in (1, 2, 5, 6, 9, 10)] == west
    assert (tmp_path / "sheet.html").read_text().count("<article") == 3
    assert "End it in .xlsx" in run(*asked, "--out", tmp_path / "sheet.pdf", code=2)
