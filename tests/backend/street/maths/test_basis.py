import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import k1

from crimeclock.street.maths.basis import MARGIN, Cosines, harmonics
from crimeclock.street.maths.day import round_times
from crimeclock.street.maths.prior import correlation
from tests.support.calculus import slopes

grids = st.sets(st.tuples(st.integers(0, 9), st.integers(0, 12)), min_size=4, max_size=40)


def dense_waves(row, column, waves):
    """[N, K], a cell and a wave at a time."""

    def wave(steps, number):
        margin = np.ceil(MARGIN * (steps.max() + 1))
        turn = np.pi * number * (steps + margin + 0.5) / (steps.max() + 1 + 2 * margin)
        return np.cos(turn) * (np.sqrt(2) if number else 1)

    numbers = np.ndindex(waves.north.shape[1], waves.east.shape[1])
    return np.column_stack([wave(row, i) * wave(column, j) for i, j in numbers])[:, 1:]


@given(grids, st.integers(6, 300))
def test_two_small_products_equal_the_dense_matrix(cells, most):
    row, column = np.array(sorted(cells)).T
    waves, rng = Cosines.over(row, column, most), np.random.default_rng(0)
    dense = dense_waves(row, column, waves)
    coefficients, values = rng.normal(size=(2, waves.size)), rng.normal(size=(2, len(row)))
    assert waves.field(coefficients) == pytest.approx(coefficients @ dense.T)
    assert waves.project(values) == pytest.approx(values @ dense)
    assert waves.project(values, power=2) == pytest.approx(values @ dense**2)
    some = np.arange(len(row)) % 3 > 0
    assert waves.at(some).field(coefficients) == pytest.approx(coefficients @ dense[some].T)


def test_the_slope_of_the_spectrum_is_its_derivative():
    waves = Cosines.over(*np.divmod(np.arange(80), 10), 60)
    found = slopes(lambda x: np.log(waves.matern(np.exp(x[0]))[0]), np.log([4.0]))[0]
    assert waves.matern(4.0)[1] == pytest.approx(found, abs=1e-7)


def test_away_from_the_edge_the_field_is_nearly_matern():
    side, reach = 80, 10
    waves = Cosines.over(*np.divmod(np.arange(side**2), side), 0.4 * side**2)
    middle = np.eye(1, side**2, 40 * side + 40)[0]
    covariance = waves.field(waves.matern(reach)[0] * waves.project(middle)).reshape(side, side)
    apart = np.sqrt(8) * np.arange(1, 25) / reach
    assert 0.85 < covariance[40, 40] < 1  # the box's edge has more than its share of the variance
    assert covariance[40, 41:65] / covariance[40, 40] == pytest.approx(apart * k1(apart), abs=0.06)


@pytest.mark.parametrize("steps", [3, 4, 6, 24, 45, 48])
def test_harmonics_are_orthonormal_and_have_no_mean(steps):
    waves, order = harmonics(steps, np.arange(1, 13))
    assert len(order) == min(24, steps - 1)
    assert waves.T @ waves / steps == pytest.approx(np.eye(len(order)))
    assert waves.mean(axis=0) == pytest.approx(0)


def test_round_times_follow_the_clock_and_not_the_start_of_the_day():
    marks = round_times(48, first_minute=150)
    assert np.flatnonzero(marks["midnight"]).tolist() == [43]
    assert np.flatnonzero(marks["noon"]).tolist() == [19]
    assert marks["on the hour"].tolist() == [0, 1] * 24


@pytest.mark.parametrize(
    ("slots", "kinds"),
    [
        (96, {"on the hour", "half past", "noon", "midnight"}),
        (24, {"noon", "midnight"}),
        (12, set()),
    ],
)
def test_only_round_times_that_the_slots_can_show_are_marked(slots, kinds):
    assert set(round_times(slots, 120)) == kinds


def test_correlation_falls_with_distance_and_wraps_round_the_clock():
    scales = {"place_sd": 1, "noise_sd": 1, "interaction_sd": 1, "interaction_noise_sd": 1}
    scales |= {"place_range": 2, "interaction_range": 2}
    draws = {name: np.full(3, value) for name, value in scales.items()}
    by_km = correlation(draws, 0.2, np.array([0, 0.11, 2, 50]), np.array(0.0))
    assert by_km == pytest.approx(np.tile([1, 0.485, 0.070, 0], (3, 1)), abs=1e-3)
    by_lag = correlation(draws, 0.2, np.array(0.0), np.array([0.3, 2 * np.pi - 0.3, np.pi]))[0]
    assert by_lag[0] == pytest.approx(by_lag[1])
    assert by_lag[2] == pytest.approx((1 + (-1 + 1 / 4 - 1 / 9) / (1 + 1 / 4 + 1 / 9)) / 2)
