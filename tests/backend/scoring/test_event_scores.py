import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crimeclock.scoring.event_scores import Ranking, log_gains

seeds, shares = st.integers(0, 10**6), st.floats(0.001, 1)


def scene(seed):
    rng = np.random.default_rng(seed)
    return rng.gamma(1, size=(9, 4)), rng.uniform(0.1, 1, 9), rng.poisson(3, (9, 4))


def walk_down(expected, area, observed, share):
    """Take bins one at a time from the densest, and part of the last."""
    left, caught = share * area.sum() * expected.shape[1], 0
    for cell, slot in sorted(np.ndindex(expected.shape), key=lambda b: -expected[b] / area[b[0]]):
        part = min(left / area[cell], 1)
        caught, left = caught + part * observed[cell, slot], left - part * area[cell]
    return caught / observed.sum()


@given(seeds, shares)
def test_hit_rate_matches_walking_down_the_ranking(seed, share):
    expected, area, observed = scene(seed)
    ranking, plain = Ranking(expected, area), walk_down(expected, area, observed, share)
    assert ranking.hit_rates(observed, [share]) == pytest.approx(plain)
    assert (ranking.taken(share) * observed).sum() / observed.sum() == pytest.approx(plain)


@given(seeds, shares)
def test_no_ranking_beats_hindsight(seed, share):
    expected, area, observed = scene(seed)
    ours, best = (Ranking(x, area).hit_rates(observed, [share]) for x in (expected, observed))
    assert ours <= best + 1e-9


@given(seeds, shares)
def test_an_even_spread_gains_nothing_and_catches_its_share(seed, share):
    _, area, observed = scene(seed)
    even = np.outer(area, np.full(4, 0.37))
    np.testing.assert_allclose(log_gains(even, area), 0, atol=1e-12)
    assert Ranking(even, area).hit_rates(observed, [share]) == pytest.approx(share)


def test_log_gain_is_of_density_and_ignores_the_level():
    expected, area = np.array([[3.0, 3.0], [1.0, 1.0]]), np.array([1.0, 3.0])
    np.testing.assert_allclose(np.exp(log_gains(7 * expected, area)), [[3, 3], [1 / 3, 1 / 3]])
