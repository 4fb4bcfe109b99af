from datetime import date

import numpy as np
import pytest

import crimeclock
from crimeclock import InputError, simulate
from crimeclock.paper.simulator import complete, draw_rate
from crimeclock.simulation.patterns import blank_study
from tests.support.scoring import TOWN, YEAR, fit_with, town_spec, town_study

PLACE = {"region": TOWN, "cell_size": 700}
MARKET = {"name": "Market", "lon": 10.03, "lat": 50.015}


@pytest.mark.parametrize("model", ["nhpp", "separable", "nonseparable", "street"])
def test_every_model_gives_a_seeded_pattern_of_the_size_asked_for(model):
    one, again, other = (simulate(model=model, events=3000, seed=s, **PLACE) for s in (1, 1, 2))
    assert len(one) == pytest.approx(3000, abs=200)
    assert one.simulated
    assert one.digest == again.digest != other.digest


def test_the_nhpp_recovers_stated_parameters():
    truth = {"mu0": 0.05, "delta0": 0.8, "beta[Market]": 1.5, "rho[Market]": -0.4}
    settings = {"model": "nhpp", "landmarks": [MARKET], **PLACE}
    fit = crimeclock.fit(simulate(parameters=truth, **settings), workers=1, **settings)
    for name, value in truth.items():
        draws = fit.posterior[name]
        assert draws.mean() == pytest.approx(value, abs=3.5 * draws.std()), name
        assert draws.std() < abs(value) / 4


def test_the_street_model_takes_a_level_a_pull_and_scales():
    def busiest_share(**more):
        stated = {"level": 0.05, "place_sd": 0.01, "noise_sd": 0.01, "beta[Market]": 0} | more
        incidents = simulate(model="street", parameters=stated, landmarks=[MARKET], **PLACE)
        study = town_study(incidents, categories=(), cell_size=700)
        return study, study.counts.sum(axis=(1, 2)).max() / study.events

    study, even = busiest_share()
    assert study.events == pytest.approx(0.05 * study.grid.area.sum() * study.hours.sum(), rel=0.1)
    assert busiest_share(noise_sd=1.5)[1] > 2 * even
    assert busiest_share(**{"beta[Market]": 3})[1] > 2 * even


def test_the_field_has_the_stated_covariance():
    study = blank_study(town_spec(model="nonseparable", cell_size=1500, slot_minutes=480), YEAR)
    stated = {"mu0": 1, "delta0": 0, "sigma2": 2, "phi_s": 0.5, "phi_t": 0.7, "gamma": 1}
    rng, values = np.random.default_rng(0), complete(study.spec, stated)
    fields = np.log([draw_rate(study, values, rng)[..., 0] for _ in range(1500)])
    psi = 1 + 0.7 * 2 * np.pi / 3
    apart = 2 / psi**2 * np.exp(-0.5 * study.grid.side / np.sqrt(psi))
    assert fields.var() == pytest.approx(2, rel=0.06)
    assert (fields[:, 0] * np.roll(fields[:, 1], 1, 1)).mean() == pytest.approx(apart, abs=0.1)


def test_a_fit_gives_its_own_rate_and_categories_over_any_period():
    study = town_study()
    incidents = simulate(fit_with(study), start=date(2030, 1, 1), end=date(2031, 12, 31))
    assert incidents.period == (date(2030, 1, 1), date(2031, 12, 31))
    again = town_study(incidents)
    assert again.events == pytest.approx(2 * study.events, rel=0.06)
    by_cell = [one.counts.sum(axis=(1, 2)) for one in (study, again)]
    assert np.corrcoef(by_cell)[0, 1] > 0.98


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"parameters": {"gamma": 0.5}}, "separable model has no parameter 'gamma'"),
        ({"model": "street", "parameters": {"sigma2": 1}}, "street model has no parameter"),
        ({"model": "nonseparable", "parameters": {"gamma": 1.5}}, "only from 0 to 1"),
        ({"parameters": {"sigma2": -1}}, "between 0 and inf"),
        ({"parameters": {"delta0": -1}}, "between -1 and inf"),
        ({"parameters": {"mu0": float("nan")}}, "mu0 is nan"),
        ({"parameters": {"sigma2": 1e9}}, "too extreme"),
        ({"parameters": {"mu0": 1e6}}, "more than 5,000,000"),
        ({"parameters": {"mu0": 1e-15}}, "No incident came out"),
        ({"events": 0}, "from 1 to"),
        ({"alpha": 1.5}, "not positive definite"),
        ({"cell_size": 20}, "takes at most"),
        ({"start": date(2020, 2, 1), "end": date(2020, 1, 1)}, "Swap them"),
        ({"start": date(9999, 2, 1)}, "in the years"),
    ],
)
def test_impossible_settings_are_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        simulate(**(PLACE | options))


def test_a_fit_takes_no_settings():
    with pytest.raises(InputError, match="not both"):
        simulate(fit_with(town_study()), model="nhpp")
