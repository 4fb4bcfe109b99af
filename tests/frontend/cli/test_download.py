import json

import pytest

from crimeclock import read_incidents
from crimeclock_frontend.cli.main import main
from tests.support.socrata import ROWS_A_YEAR, portal, settings_for


@pytest.fixture
def download(monkeypatch, tmp_path, capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["download", *arguments])
        return stop.value.code, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    with portal() as server:
        for name, value in settings_for(server.url, tmp_path / "cache").items():
            monkeypatch.setenv(name, value)
        yield run


def test_the_default_is_the_papers_year_and_then_the_cache(download):
    code, printed, progress = download("--json")
    expected = {"file": "sf_2012.csv", "year": 2012, "rows": ROWS_A_YEAR, "cached": False}
    assert (code, json.loads(printed)) == (0, expected)
    assert "Downloaded" in progress
    assert "from the cache" in download("--out", "again.csv.gz")[1]
    assert read_incidents("again.csv.gz").digest == read_incidents("sf_2012.csv").digest


def test_a_file_of_the_default_name_is_not_overwritten(download, tmp_path):
    (tmp_path / "sf_2019.csv").write_text("my own")
    code, _, message = download("--year", "2019")
    assert (code, (tmp_path / "sf_2019.csv").read_text()) == (2, "my own")
    assert "--out" in message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("--year 1999", "from 2003"), ("--out a.xlsx", ".csv.gz"), ("--out no/a.csv", "not exist")],
)
def test_bad_input_exits_2(download, arguments, words):
    code, _, message = download(*arguments.split())
    assert code == 2
    assert words in message
