import json

import pandas as pd
import pytest

from crimeclock import load_fit
from crimeclock.city.districts import districts_to_geojson
from crimeclock_frontend.cli.main import main
from tests.support.pages import DISTRICTS, FORMULA, MARKUP, altered, town, town_fit


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    altered(town_fit("nhpp", None), converged=False).save("fit.nc")
    (tmp_path / "areas.geojson").write_text(json.dumps(districts_to_geojson(DISTRICTS)))

    def call(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return call


def test_export_writes_the_shift_and_the_district_asked_and_warns(run):
    code, out, err = run(
        "export fit.nc --out a.CSV --weekday Fri-Sat --hours 22-2 --json "
        f"--districts areas.geojson --district {FORMULA}"
    )
    wanted = town_fit("nhpp", None).predict(DISTRICTS[0].geometry, (22, 2), [4, 5]).mean
    assert pd.read_csv("a.CSV")["expected"].sum() == pytest.approx(wanted)
    assert (code, json.loads(out)["status"]) == (0, "not converged")
    assert "Not converged" in err


def test_districts_may_come_from_the_incident_file(run):
    town().table.to_csv("incidents.csv", index=False)
    assert run("export fit.nc --out d.csv --table districts --districts incidents.csv")[0] == 0
    assert set(pd.read_csv("d.csv")["district"]) == {f"'{FORMULA}", MARKUP}


def test_the_whole_fit_is_copied(run):
    assert run("export fit.nc --out copy.nc")[0] == 0
    assert load_fit("copy.nc").predict() == load_fit("fit.nc").predict()


def test_report_writes_one_file(run, tmp_path):
    assert run("report fit.nc --out b.html --weekday Sat --hours 18-2 --cells 3")[0] == 0
    assert "A plan for Saturday 18:00–02:00" in (tmp_path / "b.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("export fit.nc --out kept.xlsx", "End the file's name in .csv"),
        ("export areas.geojson --out kept.csv", "areas.geojson"),
        ("export fit.nc --out nowhere/a.csv", "does not exist"),
        ("export fit.nc --out kept.csv --weekday Funday", "not a weekday"),
        ("export fit.nc --out kept.csv --district West", "--districts FILE"),
        ("export fit.nc --out kept.csv --region 11,50,12,51", "outside"),
        ("export fit.nc --out kept.csv --table estimates --hours 1-2", "whole fit"),
        ("export fit.nc --out kept.csv --table curve --by-slot", "--by-slot"),
        ("export fit.nc --out areas.geojson --districts areas.geojson", "would overwrite"),
        ("report fit.nc --out kept.csv", "in .html"),
        ("report fit.nc --out b.html --cells 2 --area 1", "not both"),
    ],
)
def test_bad_input_exits_2_and_changes_no_file(run, tmp_path, line, words):
    (tmp_path / "kept.csv").write_text("kept")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, out, err = run(line)
    assert (code, out) == (2, "") and words in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_district_names_are_read_in_the_encoding_given(run, tmp_path):
    areas = json.dumps(districts_to_geojson(DISTRICTS)).replace(json.dumps(MARKUP), '"Центар"')
    (tmp_path / "areas.geojson").write_text(areas, "iso8859-5")
    options = "fit.nc --districts areas.geojson --encoding iso8859-5 --district Центар"
    assert run(f"export {options} --out a.csv")[0] == run(f"plan {options}")[0] == 0
    assert run(f"report {options} --out b.html")[0] == 0
