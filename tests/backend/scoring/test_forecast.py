from dataclasses import replace

import numpy as np
import pytest
import shapely

from crimeclock.scoring.forecast import DRAWS, fit_forecast
from crimeclock.scoring.regrid import Regridding
from tests.support.scoring import fit_with, town_study


@pytest.mark.parametrize("draws", [7, 400])
def test_a_forecast_matches_the_full_array_of_draws(draws):
    study = town_study(holdout=0.3)
    fit = fit_with(study, doubt=0.4, draws=draws)
    full = fit.surface.rate[..., None] * fit.surface.weekly[:, None] * study.hours * 0.3
    full = full.sum(axis=3) * study.grid.area[:, None]
    forecast = fit_forecast(fit, study.grid, study.test)
    np.testing.assert_allclose(forecast.mean, full.mean(axis=0), rtol=1e-6)
    by_window = full.reshape(draws, study.grid.size, 3, 8).sum(axis=3).transpose(1, 2, 0)
    spaced = by_window[..., np.arange(DRAWS) * draws // DRAWS]
    np.testing.assert_allclose(forecast.draws, spaced, rtol=1e-6)


@pytest.mark.parametrize("split", [{"holdout": 0.2}, {"holdout": 0.8}, {"test_from": "2021-10-20"}])
def test_the_true_rate_expects_as_many_as_are_held_out(split):
    study = town_study(**split)
    expected = fit_forecast(fit_with(study), study.grid, study.test).mean.sum()
    assert study.test.counts.sum() == pytest.approx(expected, abs=3.5 * np.sqrt(expected))


def test_the_windows_are_clock_hours_wherever_the_day_starts():
    usual, shifted = (town_study(holdout=0.5, day_start=hour) for hour in (2, 7))
    totals = [
        fit_forecast(fit_with(study), study.grid, study.test).draws.sum(axis=0)
        for study in (usual, shifted)
    ]
    np.testing.assert_allclose(*totals, rtol=0.01)


def test_heaping_is_part_of_what_is_forecast():
    study = town_study(holdout=0.5)
    fit, heaps = fit_with(study), np.tile([1.5, 0.5], 12)

    class Heaped(type(fit.surface)):
        heaping = property(lambda self: np.tile(heaps, (self.draws, 1)))

    heaped = replace(fit, surface=Heaped(fit.surface.rate, fit.surface.weekly))
    plain, recorded = (fit_forecast(one, study.grid, study.test).mean for one in (fit, heaped))
    np.testing.assert_allclose(recorded, plain * heaps, rtol=1e-6)


def test_regridding_matches_every_pair_of_cells_and_keeps_the_total():
    coarse, fine = (town_study(cell_size=size).grid for size in (900, 400))
    counts = np.random.default_rng(0).random((coarse.size, 2, 3))
    overlap = shapely.area(shapely.intersection(fine.clipped[:, None], coarse.clipped))
    moved = Regridding(coarse, fine)(counts)
    np.testing.assert_allclose(moved, np.einsum("fc,cab->fab", overlap / coarse.area, counts))
    np.testing.assert_allclose(moved.sum(axis=0), counts.sum(axis=0))
