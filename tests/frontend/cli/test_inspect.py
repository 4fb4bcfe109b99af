import json
import subprocess
import sys

import pytest

from crimeclock_frontend.cli.main import main
from tests.support.exports import PLAIN, made_up, write_csv

# The file's own (category, id), and the first and last day of its period.
REAL_FILES = {
    "sf/sf_2012.csv.gz": ("Category", "IncidntNum", "2012-01-01", "2012-12-31"),
    "sf/sf_2018_layout.csv": ("Incident Category", "Incident Number", "2018-12-01", "2018-12-30"),
    "cities/chicago.csv": ("Primary Type", "Case Number", "2024-01-01", "2024-12-31"),
    "cities/los_angeles.csv": ("Crm Cd Desc", "DR_NO", "2022-01-01", "2022-12-31"),
    "cities/los_angeles.xlsx": ("Crm Cd Desc", "DR_NO", "2022-01-01", "2022-12-31"),
    "cities/nyc_complaints_old_layout.csv": ("OFNS_DESC", "CMPLNT_NUM", "2015-01-01", "2015-12-31"),
    "cities/seattle.csv": ("Offense Parent Group", "Report Number", "2007-12-31", "2021-09-21"),
    "cities/philadelphia.csv": ("text_general_code", "dc_key", "2025-01-01", "2025-01-21"),
    "cities/dc_2019.csv": ("OFFENSE", "CCN", "2019-09-02", "2019-10-01"),
    "cities/medellin_homicides_semicolon.csv": ("modalidad", None, "2009-12-31", "2019-12-31"),
    "cities/vancouver_2021.csv": ("TYPE", None, "2021-01-01", "2021-12-31"),
}


@pytest.fixture
def inspect(capsys):
    """The exit code, and what was printed: stdout on success and otherwise stderr."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["inspect", *map(str, arguments)])
        printed = capsys.readouterr()
        return stop.value.code, printed.err if stop.value.code else printed.out

    return run


def test_every_real_file_has_its_case(real_data):
    assert json.loads((real_data / "expected.json").read_text()).keys() == REAL_FILES.keys()


@pytest.mark.parametrize("name", REAL_FILES)
def test_a_real_file_gives_the_right_answers(inspect, real_data, name):
    expected = json.loads((real_data / "expected.json").read_text())[name]
    found = json.loads(inspect(real_data / name, *expected.get("options", []), "--json")[1])
    for key in ("rows", "kept", "by_hour"):
        assert found[key] == expected[key]
    assert found["median"] == pytest.approx(expected["median"], abs=1e-4)
    assert found["kept"] + sum(found["dropped"].values()) == found["rows"]
    columns = found["columns"]
    assert (columns["category"], columns.get("id"), *found["period"]) == REAL_FILES[name]
    assert not [warning for warning in found["warnings"] if "--timezone" in warning]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("cities/uk_city_of_london_street.csv", 2, "no time of day"),
        ("cities/vancouver_2021.csv", 2, "--crs"),
        ("cities/vancouver_2021.csv --crs EPSG:32610", 0, "Person' has no place in all"),
        ("cities/aggravated_assaults_multisheet.xlsx", 2, "'Austin', 'Fort Worth', 'Seattle'"),
        ("cities/aggravated_assaults_multisheet.xlsx --sheet Seattle", 0, "47.6"),
        ("cities/dc_2019.csv", 0, "look local already"),
        ("cities/medellin_homicides_semicolon.csv", 0, "converted to America/Bogota"),
        ("sf/sf_2012.csv.gz", 0, "one point, 37.7752° N, 122.4037° W"),
    ],
)
def test_a_real_trap_is_named(inspect, real_data, arguments, code, words):
    name, *options = arguments.split()
    found, printed = inspect(real_data / name, *options)
    assert found == code
    assert words in " ".join(printed.split())


def test_columns_can_be_corrected(inspect, tmp_path):
    path = write_csv(tmp_path / "a.csv", made_up(), PLAIN | {"Beat": "B\x1b[2J{r.time:%m}"})
    code, printed = inspect(path, "--column", "category=Beat", "--column", "id=")
    assert code == 0
    assert "B?[2J04" in printed
    assert "Case Number" not in printed
    assert inspect(path, "--column", "Beat") == (
        2,
        "crimeclock: --column takes ROLE=NAME, such as category=Offense, not 'Beat'.\n",
    )


def test_a_plain_file_loads_no_heavy_library(tmp_path):
    path = write_csv(tmp_path / "a.csv", made_up(city="Seattle"))
    script = "import sys, crimeclock; crimeclock.read_incidents(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, path], text=True).split()
    heavy = {"pyogrio", "pyproj", "tzfpy", "python_calamine", "requests", "chardet"}
    assert "pyarrow" in loaded
    assert not heavy & set(loaded)
