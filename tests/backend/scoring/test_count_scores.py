import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crimeclock.scoring.count_scores import predictive_counts, score_counts


@given(st.lists(st.integers(0, 500), min_size=2, max_size=60), st.integers(0, 500))
def test_rps_from_sorted_draws_matches_the_table_of_all_pairs(draws, observed):
    x, length = np.array(draws), len(draws)
    table = np.abs(x - observed).mean() - np.abs(x[:, None] - x).sum() / (2 * length * (length - 1))
    assert score_counts(x, np.array(observed)).rps == pytest.approx(table, abs=1e-9)


@pytest.mark.parametrize(("mean", "observed"), [(0.3, 0), (4, 9), (120, 100)])
def test_rps_is_unbiased_for_its_definition(mean, observed):
    counts = np.arange(400)
    exact = ((stats.poisson.cdf(counts, mean) - (counts >= observed)) ** 2).sum()
    predicted = predictive_counts(np.full((2000, 1), mean), np.random.default_rng(0))
    rps = score_counts(predicted, np.full(2000, observed)).rps
    assert rps.mean() == pytest.approx(exact, abs=4 * stats.sem(rps))


@pytest.mark.parametrize(
    ("mean", "told", "low", "high"),
    [(1e5, 1e5, 0.89, 0.91), (3, 3, 0.93, 0.99), (400, 440, 0.3, 0.45)],
    ids=["large counts cover 90%", "small counts cover more", "a wrong mean covers less"],
)
def test_coverage(mean, told, low, high):
    rng = np.random.default_rng(1)
    predicted = predictive_counts(np.full((10_000, 1), told), rng)
    assert low < score_counts(predicted, rng.poisson(mean, 10_000)).covered.mean() < high


def test_the_slope_is_the_change_in_rps_for_one_more_incident():
    predicted = predictive_counts(np.full((5, 1), 50.0), np.random.default_rng(2))
    observed = np.array([20, 45, 50, 55, 90])
    fewer, more = (score_counts(predicted, observed + step).rps for step in (-1, 1))
    np.testing.assert_allclose(score_counts(predicted, observed).slope, (more - fewer) / 2)


def test_a_wild_draw_scores_badly_instead_of_overflowing():
    predicted = predictive_counts(np.array([[np.inf], [np.nan]]), np.random.default_rng(0))
    assert (score_counts(predicted, np.array([5, 5])).rps > 1e8).all()
