import pandas as pd
import pytest

from crimeclock import read_incidents, simulate
from crimeclock.city.shapes import read_region
from tests.support.scoring import fit_with, refusal, run, town_study

BOX = "10,50,10.06,50.03"


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.parquet"])
def test_the_file_reads_back_as_the_same_simulated_incidents(capsys, tmp_path, name):
    path = tmp_path / name
    options = "--model", "nhpp", "--region", BOX, "--parameter", "mu[Fri]=0.1", "--seed", 4
    run(capsys, "simulate", "--out", path, *options)
    drawn = simulate(model="nhpp", region=read_region(BOX), parameters={"mu[Fri]": 0.1}, seed=4)
    read, columns = read_incidents(path), ["time", "lon", "lat"]
    assert read.simulated
    pd.testing.assert_frame_equal(read.table[columns], drawn.table[columns], rtol=1e-12)
    table = pd.read_parquet(path) if name.endswith("parquet") else pd.read_csv(path)
    assert table["simulated"].all()


def test_with_no_choices_it_writes_the_simulated_city(capsys, tmp_path):
    run(capsys, "simulate", "--out", tmp_path / "city.csv")
    city = read_incidents(tmp_path / "city.csv")
    assert len(city.crime_types) == 3
    assert city.table["district"].nunique() == 8


def test_a_fit_gives_a_later_file_of_its_crime_type(capsys, tmp_path):
    fit_with(town_study()).save(tmp_path / "fit.nc")
    later = tmp_path / "later.csv"
    run(capsys, "simulate", tmp_path / "fit.nc", "--start", "2025-01-01", "--out", later)
    read = read_incidents(later)
    assert (list(read.categories), read.period[1].isoformat()) == (["THEFT"], "2025-12-31")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--out a.xlsx", ".csv, .csv.gz or .parquet"),
        ("--out a.csv --model lgcp", "'model'"),
        ("--out a.csv --parameter sigma2=big", "NAME=NUMBER"),
        ("--out a.csv absent.nc", "no fit file"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(capsys, tmp_path, monkeypatch, options, reason):
    monkeypatch.chdir(tmp_path)
    assert reason in refusal(capsys, "simulate", *options.split())
    assert not list(tmp_path.iterdir())
