import json

import h5py
import numpy as np
import pytest
import shapely
import xarray as xr
from arviz_stats import rhat
from scipy import stats

import crimeclock
from crimeclock import InputError
from crimeclock.results.prediction import predict_count
from tests.support.town import BOUNDS, SMALL, STATION, town

AWKWARD = "a/b %2F =1+1 <é>"


@pytest.fixture(scope="module")
def fit():
    landmarks = [STATION | {"name": AWKWARD}]
    return crimeclock.fit(
        town(), **SMALL, landmarks=landmarks, holdout=0.25, workers=1, max_rounds=1
    )


@pytest.fixture(scope="module")
def rates(fit):
    """[D, N, M, 7], the array that the product never forms."""
    return fit.surface.rate[..., None].astype(float) * fit.surface.weekly[:, None]


@pytest.fixture
def saved(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    return tmp_path / "fit.nc"


def test_the_median_and_the_average_rate_are_those_of_the_draws(fit, rates):
    assert fit.estimates()["median"]["mu0"] == pytest.approx(np.median(fit.posterior["mu0"]))
    averages = np.average(rates.mean(axis=(2, 3)), 1, fit.study.grid.area)
    level = fit.average_rate
    wanted = np.quantile(averages, [0.025, 0.5, 0.975])
    assert (level.low, level.median, level.high) == pytest.approx(wanted, rel=1e-5)


def test_summaries_match_the_full_array(fit, rates):
    counts = rates * fit.study.grid.area[:, None, None] * 2
    when = fit.study.clock.window(22, 4, ["Fri"])
    np.testing.assert_allclose(fit.mean_rate, rates.mean(axis=0), rtol=1e-6)
    np.testing.assert_allclose(fit.cell_counts(when), counts[:, :, when].sum(axis=2))
    np.testing.assert_allclose(fit.slot_counts(), counts.sum(axis=1))
    predicted = fit.predict([2, 5], (22, 4), "Fri", weeks=3)
    assert predicted.mean == pytest.approx(3 * counts[:, [2, 5]][:, :, when].sum((1, 2)).mean())


def test_predictions_are_for_all_incidents_and_add_up_over_areas(fit):
    year = fit.predict(weeks=365 / 7)
    assert year.low < 1200 < year.high
    halves = shapely.box(*BOUNDS[:2], 10.013, 50.1), shapely.box(10.013, 49.9, 10.1, 50.1)
    assert sum(fit.predict(half).mean for half in halves) == pytest.approx(fit.predict().mean, 1e-3)


def test_a_predictive_interval_is_that_of_the_poisson_mixture():
    expected = np.random.default_rng(0).gamma(20, 2, 20_000)
    found = predict_count(expected)
    assert (found.low, found.high) == stats.nbinom(20, 1 / 3).interval(0.9)


@pytest.mark.parametrize(
    ("question", "reason"),
    [
        ({"area": shapely.box(11, 51, 11.1, 51.1)}, "outside the fit's region"),
        ({"area": [999]}, "cell numbers from 0"),
        ({"weekdays": "Funday"}, "not a weekday"),
        ({"hours": (2, 2.25)}, "holds no"),
    ],
)
def test_unanswerable_questions_are_refused(fit, question, reason):
    with pytest.raises(InputError, match=reason):
        fit.predict(**question)


def test_expected_weekday_totals_follow_the_observed(fit):
    totals = fit.weekday_totals()
    assert ((totals["low"] < totals["observed"]) & (totals["observed"] < totals["high"])).all()


def test_correlation_falls_with_distance_and_wraps_round_the_clock(fit):
    by_lag, by_distance = fit.correlation(0, [0, 1, 23, 12]), fit.correlation([0, 1, 2], 0)
    np.testing.assert_allclose(by_lag[:, 1], by_lag[:, 2])
    assert (by_lag[:, 0] == 1).all() and (by_lag[:, 3] < by_lag[:, 1]).all()
    assert (np.diff(by_distance) < 0).all()


def test_a_fit_comes_back_whole_from_its_file(fit, saved):
    loaded = crimeclock.load_fit(saved)
    assert json.dumps(loaded.summary()) == json.dumps(fit.summary())
    assert f"beta[{AWKWARD}]" in loaded.parameters
    assert loaded.spec.model_dump_json() == fit.spec.model_dump_json()
    assert loaded.study.grid.region.equals(fit.study.grid.region)
    np.testing.assert_array_equal(loaded.mean_rate, fit.mean_rate)
    np.testing.assert_array_equal(loaded.study.test.counts, fit.study.test.counts)


def test_arviz_reads_the_file(fit, saved):
    with xr.open_datatree(saved) as tree:
        assert float(rhat(tree)["sigma2"]) == pytest.approx(fit.parameters["sigma2"].r_hat)


def test_a_newer_foreign_or_missing_file_is_named_as_such(saved):
    with h5py.File(saved, "r+") as file:
        file.attrs["crimeclock_format"] = 5
    with pytest.raises(InputError, match="newer crimeclock"):
        crimeclock.load_fit(saved)
    xr.Dataset({"x": ("y", [1.0])}).to_netcdf(saved, engine="h5netcdf")
    with pytest.raises(InputError, match="not a crimeclock fit"):
        crimeclock.load_fit(saved)
    with pytest.raises(InputError, match="no fit file"):
        crimeclock.load_fit(saved.with_name("other.nc"))


def test_a_flipped_bit_anywhere_is_found(saved):
    content, rng = saved.read_bytes(), np.random.default_rng(0)
    in_attributes = content.index(b'"slot_minutes": ') + 16
    for place in in_attributes, len(content) - 1, *rng.integers(len(content) - 20, size=200):
        flipped = bytearray(content)
        flipped[place] ^= 1 << rng.integers(3)
        saved.write_bytes(flipped)
        with pytest.raises(InputError, match="damaged"):
            crimeclock.load_fit(saved)


def test_a_file_changed_on_purpose_still_opens(fit, saved):
    with h5py.File(saved, "r+") as file:
        file["posterior/mu0"][0, 0] = 7
    assert crimeclock.load_fit(saved).posterior["mu0"][0, 0] == 7
    fit.save(saved)
    xr.load_datatree(saved).isel(draw=slice(10)).to_netcdf(saved, engine="h5netcdf")
    assert crimeclock.load_fit(saved).posterior["mu0"].shape[1] == 10


def test_a_damaged_file_is_never_misread(fit, saved):
    content = saved.read_bytes()
    in_surface = content.index(fit.surface.rate.ravel()[:2].tobytes())
    flipped = content[:in_surface] + bytes([content[in_surface] ^ 1]) + content[in_surface + 1 :]
    for damaged in b"", b"time,lon,lat\n", content[: len(content) // 2], flipped, flipped[:-20]:
        saved.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            crimeclock.load_fit(saved)
