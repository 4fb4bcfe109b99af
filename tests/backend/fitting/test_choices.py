"""Each choice of the model reaches the sampler, and gives a fit that explains the counts."""

import numpy as np
import pytest

import crimeclock
from tests.support.town import BOUNDS, SMALL, STATION, town, town_table


def quick_fit(incidents=None, **choices):
    settings = SMALL | {"workers": 1, "max_rounds": 1} | choices
    return crimeclock.fit(town() if incidents is None else incidents, **settings)


@pytest.mark.parametrize(
    "choices",
    [
        {"model": "nhpp", "preset": "paper", "landmarks": [STATION]},
        {"preset": "paper", "holdout": 0.5},
        {"space_family": "matern32", "time_family": "powered-exponential", "alpha": 0.6},
        {
            "model": "nonseparable",
            "tau": 2,
            "day_start": 0,
            "evening": (16, 0),
            "slot_minutes": 480,
        },
    ],
)
def test_the_fitted_intensity_integrates_to_the_count(choices):
    fit = quick_fit(**choices)
    study = fit.study
    expected = fit.mean_rate * study.grid.area[:, None, None] * study.exposure
    assert expected.sum() == pytest.approx(study.events, rel=0.05)
    assert expected.sum(axis=(1, 2)).argmax() == study.counts.sum(axis=(1, 2)).argmax()


def test_a_chosen_prior_and_a_plugged_in_tilt_are_used():
    fit = quick_fit(priors={"phi_s": "uniform(5, 6)"}, landmarks=[STATION | {"rho": -0.4}])
    assert 5 < fit.posterior["phi_s"].min() < fit.posterior["phi_s"].max() < 6
    assert fit.constants == {"rho[Station]": -0.4}


def test_the_nhpp_finds_a_landmarks_tilt_and_an_lgcp_plugs_it_in():
    table, rng = town_table(), np.random.default_rng(0)
    along, across = rng.normal(size=(2, 600))
    table.loc[:599, "lon"] = 10.021 + 0.006 * along + 0.002 * across
    table.loc[:599, "lat"] = 50.0135 + 0.004 * along - 0.0013 * across
    choices = {"cell_size": 500, "landmarks": [{"name": "Mall", "lon": 10.021, "lat": 50.0135}]}
    tilt = quick_fit(town(table), model="nhpp", **choices).parameters["rho[Mall]"]
    assert tilt.low > 0.3
    plugged_in = quick_fit(town(table), **choices).constants["rho[Mall]"]
    assert plugged_in == pytest.approx(tilt.mean, abs=0.01)


def test_most_events_in_one_cell_and_slot_do_not_derail_the_warm_up():
    table = town_table(6000)
    table.loc[:4999, ["lon", "lat"]] = 10.035, 50.02
    table.loc[:4999, "time"] = table["time"].dt.floor("D") + np.timedelta64(1, "m")
    fit = quick_fit(town(table))
    expected = fit.mean_rate * fit.study.grid.area[:, None, None] * fit.study.exposure
    assert expected.sum(axis=2).max() == pytest.approx(5000, rel=0.02)


def test_the_nhpp_converges_with_a_landmark_that_attracts_nothing():
    table = town_table(20_000)
    table[["lon", "lat"]] = np.random.default_rng(0).uniform(BOUNDS[:2], BOUNDS[2:], (20_000, 2))
    fit = quick_fit(town(table), model="nhpp", landmarks=[STATION], max_rounds=10)
    assert fit.converged
    assert (np.abs(fit.posterior["rho[Station]"]) > 0.99).any(axis=1).all()
