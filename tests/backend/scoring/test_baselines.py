from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from shapely.geometry import mapping

import crimeclock
from crimeclock.city.shapes import read_region
from crimeclock.fitting.build import build_study, later_period
from crimeclock.scoring.baselines import (
    best_kernel,
    counts_forecast,
    kde_forecast,
    smooth_in_space,
    von_mises,
)
from crimeclock.scoring.event_scores import Ranking, log_gains
from crimeclock.spec import make_spec
from tests.support.scoring import NEXT_YEAR, town_incidents, town_study


def dense_kernel(grid, bandwidth):
    """[to, from] shares."""
    gaps = np.linalg.norm(grid.centres[:, None] - grid.centres, axis=2) / grid.side
    weights = np.exp(-((gaps / bandwidth) ** 2) / 2) * grid.area[:, None]
    return weights / weights.sum(axis=0)


def gain(expected, study, test):
    return np.average(log_gains(expected, study.grid.area), weights=test.counts.sum(axis=2))


@pytest.mark.parametrize("bandwidth", [0.2, 1.3, 9])
def test_smoothing_by_axis_matches_the_dense_kernel(bandwidth):
    study = town_study()
    counts, dense = study.counts.sum(axis=2), dense_kernel(study.grid, bandwidth)
    smooth, stays = smooth_in_space(counts, study.grid, bandwidth)
    np.testing.assert_allclose(smooth, dense @ counts, atol=1e-9)
    np.testing.assert_allclose(stays, dense.diagonal())


def test_midnight_has_neighbours_on_both_sides():
    ring = von_mises(48, 2)
    np.testing.assert_allclose(ring[0], np.roll(ring[17], -17))
    assert ring[0, 47] == ring[0, 1] > ring[0, 2]


def test_the_tuning_score_matches_refitting_without_each_bin():
    study = town_study(end="2021-01-21")
    trial = best_kernel(study, np.array([0.8]), np.array([2.0]))
    in_space, ring = dense_kernel(study.grid, 0.8), von_mises(24, 2)
    score = 0
    for cell, slot, weekday in zip(*np.nonzero(study.counts), strict=True):
        others = study.counts.copy()
        others[cell, slot, weekday] = 0
        chance = in_space[cell] @ others.sum(axis=2) @ ring[:, slot] / others.sum()
        even = study.grid.area[cell] / study.grid.area.sum() / 24
        mixed = (1 - trial.even_share) * chance + trial.even_share * even
        score += study.counts[cell, slot, weekday] * np.log(mixed)
    assert trial.score == pytest.approx(score)


def test_tuning_on_the_past_is_nearly_as_good_as_tuning_on_the_test():
    study = town_study()
    test, counts = later_period(study, town_incidents(NEXT_YEAR, 1)), study.counts.sum(axis=2)
    hindsight = max(
        gain(dense_kernel(study.grid, cells) @ counts @ von_mises(24, hours), study, test)
        for cells, hours in product(np.geomspace(0.3, 2, 12), np.geomspace(0.5, 6, 12))
    )
    assert gain(kde_forecast(study, test).mean, study, test) > hindsight - 0.005


def test_repeated_rows_do_not_narrow_the_kernel():
    study = town_study(holdout=0.5)
    repeated = replace(study, counts=study.counts * 3)
    assert kde_forecast(repeated, study.test).settings == kde_forecast(study, study.test).settings


def test_counts_is_cell_totals_times_the_daily_profile():
    study = town_study(holdout=0.5)
    plain = np.outer(study.counts.sum(axis=(1, 2)), study.counts.sum(axis=(0, 2))) / study.events
    busy = plain > 3
    np.testing.assert_allclose(counts_forecast(study, study.test).mean[busy], plain[busy], 0.15)


@pytest.mark.parametrize("baseline", [kde_forecast, counts_forecast])
@pytest.mark.parametrize("choices", [{"holdout": 0.25}, {"holdout": 0.25, "end": "2021-01-03"}])
def test_a_baseline_scales_to_the_test_and_rules_nothing_out(baseline, choices):
    study = town_study(**choices)
    forecast = baseline(study, study.test)
    assert forecast.mean.sum() == pytest.approx(study.events / 3)
    assert forecast.mean.min() > 0


@pytest.fixture(scope="module")
def two_years(real_data):
    years = [crimeclock.read_incidents(real_data / f"sf/sf_{year}.csv.gz") for year in (2011, 2012)]
    return *years, mapping(read_region(str(real_data / "sf/outline.geojson")))


# What an independent kernel density reached when tuned on the test year, with cells taken as equal.
@pytest.mark.parametrize(
    ("categories", "log_gain", "hit_rate"),
    [
        (["ASSAULT"], 1.305, 0.238),
        (["BURGLARY", "ROBBERY"], 0.903, 0.168),
        (["DRUG/NARCOTIC"], 2.476, 0.533),
    ],
)
def test_the_kde_is_strong_on_san_francisco(two_years, categories, log_gain, hit_rate):
    past, future, outline = two_years
    spec = make_spec(model="nhpp", categories=categories, region=outline, cell_size=200)
    study = build_study(past, spec)
    test, equal = later_period(study, future), np.ones(study.grid.size)
    expected, observed = kde_forecast(study, test).mean, test.counts.sum(axis=2)
    assert np.average(log_gains(expected, equal), weights=observed) > log_gain
    assert Ranking(expected, equal).hit_rates(observed, [0.01]) > hit_rate - 0.005
