import json
import os
import subprocess

import pytest

from crimeclock_frontend.cli.main import main
from tests.support.product import CRIMECLOCK
from tests.support.town import town_table


@pytest.fixture(autouse=True)
def exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = town_table().sort_values("time")
    table[:200].to_csv("a.csv", index=False)
    table[200:400].to_csv("b.csv", index=False)


def run(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(arguments))
    return ended.value.code


def test_a_wildcard_that_the_shell_left_alone_names_its_files(capsys):
    assert run("inspect", "*.csv", "--json") == 0
    assert json.loads(capsys.readouterr().out)["kept"] == 400


@pytest.mark.parametrize(
    "command", [("fit", "?.csv"), ("plan", "x.nc", "--districts", "b.csv"), ("export", "./b.csv")]
)
def test_out_never_replaces_a_file_that_is_read(command, capsys):
    assert run(*command, "--out", "b.csv") == 2
    assert "would overwrite" in capsys.readouterr().err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")  # noqa: PTH110
def test_output_to_a_full_disk_is_explained():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        ran = subprocess.run([*CRIMECLOCK, "--version"], stdout=full, stderr=subprocess.PIPE)
    assert (ran.returncode, ran.stderr.count(b"\n")) == (2, 1) and b"disk is full" in ran.stderr
