import json
import subprocess
import sys

import pytest

import crimeclock
from crimeclock.spec import make_spec
from crimeclock_frontend.cli import choices
from crimeclock_frontend.cli.main import COMMANDS, main
from tests.support.town import BOUNDS, town_table

BOX = ",".join(map(str, BOUNDS))


@pytest.fixture
def town_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    town_table().to_csv("town.csv", index=False)
    (tmp_path / "empty.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    return "town.csv"


def fit_as_json(*arguments):
    command = [sys.executable, "-m", "crimeclock_frontend", "fit", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_fit_prints_one_json_document_and_stores_every_choice(town_file):
    summary = fit_as_json(
        *f"{town_file} --model nonseparable --category Theft --category assault".split(),
        *["--region", BOX, "--cell-size", "1010"],
        *["--landmark", "Station=10.012,50.009", "--rho", "Station=0.2"],
        *["--holdout", "0.5", "--seed", "3", "--slot-minutes", "240", "--day-start", "4"],
        *["--evening", "20:00-4", "--alpha", "0.8", "--prior", "phi_s=uniform(0,3)"],
        *["--max-rounds", "1", "--out", "fit.nc"],
    )
    assert summary["events"] + summary["held_out"] == 1200
    assert (summary["cells"], summary["converged"]) == (9, False) and summary["seconds"] > 0
    names = "sigma2 phi_s phi_t gamma beta[Station] mu0 delta0 sigma2_phi_s sigma2_phi_t"
    for name in names.split():
        assert {"mean", "low", "high", "ess", "r_hat"} <= summary["parameters"][name].keys()
    assert next(iter(summary["parameters"]["mu0"])) == "median"
    assert summary["average_rate"]["median"] == pytest.approx(1200 / 9.05 / 8760, rel=0.1)
    assert "gamma" in summary["undetermined"] and summary["misfits"] == []
    spec = crimeclock.load_fit("fit.nc").spec
    assert (spec.categories, spec.seed, spec.evening) == (("Assault", "Theft"), 3, (20, 4))
    assert (spec.alpha, spec.priors, spec.landmarks[0].rho) == (0.8, {"phi_s": "uniform(0,3)"}, 0.2)


def test_a_layer_takes_a_radius_of_its_own(town_file):
    town_table()[["lon", "lat"]].head(5).to_csv("bars.csv", index=False)
    layers = choices.layers(["bars=bars.csv", "stops=bars.csv"], ["stops=75"])
    spec = make_spec(model="street", layers=layers)
    assert [(one.name, one.radius) for one in spec.layers] == [("bars", None), ("stops", 75)]
    with pytest.raises(crimeclock.InputError, match="no --layer has that name"):
        choices.layers(["bars=bars.csv"], ["pubs=75"])
    with pytest.raises(crimeclock.InputError, match="radius"):
        make_spec(model="street", layers=choices.layers(["bars=bars.csv"], ["bars=-1"]))


def test_drug_offences_converge_on_san_francisco(real_data, tmp_path):
    sf = real_data / "sf"
    summary = fit_as_json(
        *[sf / "sf_2012.csv.gz", "--category", "DRUG/NARCOTIC", "--region", sf / "outline.geojson"],
        *["--cell-size", 780, "--model", "separable", "--out", tmp_path / "drugs.nc"],
    )
    assert summary["converged"] and 230 <= summary["cells"] <= 240
    assert all(one["ess"] >= 400 and one["r_hat"] <= 1.01 for one in summary["parameters"].values())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.csv", "missing.csv"),
        ("town.csv --category Arson", "no category 'Arson'"),
        ("town.csv --region empty.geojson", "empty.geojson"),
        ("town.csv --region 2,48,2.1,48.1", "another city"),
        ("town.csv --model kriging", "'model' is 'kriging'"),
        ("town.csv --landmark Station", "NAME=LON,LAT"),
        ("town.csv --rho Station=0.5", "no --landmark has that name"),
        ("town.csv --alpha 2", "not positive definite"),
        ("town.csv --evening late", "takes two hours"),
        ("town.csv --out town.csv", "would overwrite"),
        ("town.csv --out nowhere/fit.nc", "does not exist"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(town_file, capsys, arguments, cause):
    with pytest.raises(SystemExit) as stop:
        main(["fit", "--workers", "1", "--out", "fit.nc", *arguments.split()])
    printed = capsys.readouterr()
    assert (stop.value.code, printed.out) == (2, "")
    assert cause in printed.err


def test_help_lists_every_command(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listed = capsys.readouterr().out.split("Commands:")[1].split()
    assert set(COMMANDS) <= set(listed)
