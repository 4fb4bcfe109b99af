import json

import pytest

import crimeclock
from crimeclock.fitting.update import updated_spec
from crimeclock_frontend.cli.main import main
from tests.support.exports import PLAIN, made_up, write_csv

ROWS = sorted(made_up(600), key=lambda row: row.time)
LAYOUT = PLAIN | {
    "Premises": lambda row: ("House", "Shop", "Boat house")[row.number % 3],
    "Notes": lambda row: f"Call {row.number}: {'knife' if row.number % 2 else 'none'} seen",
    "Where": lambda row: ("16TH ST / OAK ST", "4417 ELM AVE")[row.number % 5 > 0],
}


def run(arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    return stop.value.code


def exports(folder):
    pieces = {"new.csv": ROWS[250:], "old.csv": ROWS[:400]}
    return [str(write_csv(folder / name, rows, LAYOUT)) for name, rows in pieces.items()]


def test_inspect_joins_files_or_a_folder_and_counts_what_a_filter_keeps(tmp_path, capsys):
    def summary(*arguments):
        assert run(["inspect", *arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    whole = summary(*exports(tmp_path))
    assert whole == summary(str(tmp_path)) and (whole["rows"], whole["kept"]) == (750, 600)
    assert [(f["name"], f["new"], f["repeated"]) for f in whole["files"]] == [
        ("old.csv", 400, 0),
        ("new.csv", 200, 150),
    ]
    corner = summary(str(tmp_path), "--where", "where=16th st / oak st")
    assert corner["kept"] == 120 and corner["period"] == whole["period"]
    assert run(["inspect", str(tmp_path), "--where", "Premise=House"]) == 2
    assert "Did you mean 'Premises'?" in capsys.readouterr().err


def test_fit_takes_several_files_and_a_filter_on_any_column(tmp_path):
    where = ["--where", "premises~HOUSE", "--where", "notes~knife"]
    quick = ["--model", "nhpp", "--max-rounds", "1", "--workers", "1"]
    assert run(["fit", *exports(tmp_path), *where, *quick, "--out", str(tmp_path / "a.nc")]) == 0
    study = crimeclock.load_fit(tmp_path / "a.nc").study
    assert study.events + study.outside == sum(r.number % 3 != 1 and r.number % 2 for r in ROWS)
    assert (
        updated_spec(study.spec, where=where[1::2]).definition.casefold()
        == study.spec.definition.casefold()
    )
