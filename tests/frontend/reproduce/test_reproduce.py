"""The whole command, on a few large cells and slots.

The simulations are really fitted. The 24 fits of the file are stood in for by smoothed counts,
since they would take a minute; test_paper_check.py has real fits of real data.
"""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from crimeclock.models.rates import WEEKDAYS
from crimeclock.scoring import contest
from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.writing import write_incidents
from crimeclock_frontend.reproduce import design, outcomes, published
from tests.support.browser import open_tab
from tests.support.scoring import fit_with, refusal, run, town_incidents

FILE = "<img src=x>.csv"


def stand_in(study):
    """Every parameter is near 1, and only the drugs' separable fits are unconverged."""
    area, rng = study.grid.area[:, None], np.random.default_rng(0)
    field = (study.counts.sum(axis=2) + 0.5) / area / study.exposure.sum(axis=1)
    if study.spec.model == "nhpp":
        field = np.full_like(field, field.mean())
    names = [*published.ESTIMATES["drugs-subregion", "nonseparable"]]
    stuck = study.spec.model == "separable" and study.spec.categories == ("DRUG/NARCOTIC",)
    draws = rng.normal(1, 0.1, (4, 20 if stuck else 250))
    posterior = dict.fromkeys(names + [f"delta[{day}]" for day in WEEKDAYS], draws)
    constants = {published.RHO_1: 0.1, published.RHO_2: 0.2}
    return replace(fit_with(study, field, draws=4), posterior=posterior, constants=constants)


@pytest.fixture
def fitted(monkeypatch, tmp_path):
    """Makes the command small, and lists the studies that it fits."""
    studies, finish, whole = [], outcomes.finish, design.Design

    def fit(study, **how):
        studies.append(study)
        return stand_in(study) if study.spec.categories else finish(study, **how)

    def coarse(city, subregion, settings):
        areas = city._replace(cell_size=3500), subregion._replace(cell_size=1200)
        return whole(*areas, settings | {"slot_minutes": 240})

    monkeypatch.setattr(outcomes, "finish", fit)
    monkeypatch.setattr(design, "Design", coarse)
    monkeypatch.setattr(contest, "Judge", partial(contest.Judge, set_count=20))
    monkeypatch.chdir(tmp_path)
    return studies


@pytest.mark.browser
def test_the_report_of_the_simulations_and_then_of_a_file(capsys, fitted, tmp_path):
    quick = "reproduce", "--max-rounds", 1, "--workers", 1
    alone = json.loads(run(capsys, *quick, "--json").out)
    assert len(fitted) == len(alone["fits"]) == 4
    assert [claim["holds"] for claim in alone["claims"][:3]] == [True, True, True]
    assert "two simulation studies only" in (tmp_path / "reproduction.html").read_text("utf-8")

    write_incidents(simulated_city()[0], tmp_path / FILE)
    printed = run(capsys, *quick, FILE)
    assert len(fitted) == 28, "the simulations' fits are reused"
    assert "Not converged: Separable LGCP (drugs, city, thinned)" in printed.err
    assert "yes In the city, the LGCP has a lower RPS" in printed.out
    assert "NO  Assault's evening lift" in printed.out

    with open_tab(tmp_path.as_uri()) as tab:
        tab.goto((tmp_path / "reproduction.html").as_uri())
        assert tab.locator(".exhibit .main-svg:first-child").count() == 1 + 2 * 3 + 6 * 5
        header = tab.locator("header").inner_text()
        assert FILE in header
        assert "This file is simulated" in header
        assert "Separable LGCP (drugs, city)" in header
        assert "Not converged" in tab.locator("#drugs-city .estimates caption").inner_text()
        assert "Not converged" not in tab.locator("#assault-city").inner_text()
        assert "36.94 [20.62, 60.12]" in tab.locator("#assault-city .estimates").inner_text()
        phi_s = tab.locator("#assault-city tr", has_text="φ space").first.locator("td").first
        assert float(phi_s.inner_text().split()[0]) == pytest.approx(0.1, abs=0.002)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("town.csv", "lacks the paper's crime types"),
        ("absent.csv", "absent.csv"),
        ("--out report.pdf", ".html"),
        ("--max-rounds 0", "max rounds"),
        ("--region 10,50,10.1,50.1", "Union Square"),
    ],
)
def test_bad_input_is_refused_before_any_fit(capsys, fitted, tmp_path, options, reason):
    write_incidents(town_incidents(), tmp_path / "town.csv")
    assert reason in refusal(capsys, "reproduce", *options.split())
    assert not fitted
    assert [path.name for path in tmp_path.iterdir()] == ["town.csv"]
