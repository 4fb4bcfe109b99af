import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from crimeclock.sampling.chains import acceptance, evenly
from crimeclock.sampling.diagnostics import Estimate, bulk_ess, converged, r_hat


def chains(seed, memory, length, sticking=0.0):
    rng = np.random.default_rng(seed)
    draws = lfilter([1], [1, -memory], rng.standard_normal((4, length)))
    moved = np.where(rng.random(draws.shape) >= sticking, np.arange(length), 0)
    return np.take_along_axis(draws, np.maximum.accumulate(moved, axis=1), axis=1)


@given(st.integers(0, 99), st.floats(-0.5, 0.95), st.integers(40, 400), st.floats(0, 0.6))
def test_diagnostics_are_those_of_arviz(seed, memory, length, sticking):
    draws = chains(seed, memory, length, sticking)
    assert r_hat(draws) == pytest.approx(array_stats.rhat(draws, method="rank"))
    assert bulk_ess(draws) == pytest.approx(array_stats.ess(draws, method="bulk"))


def test_the_rule_needs_both_enough_draws_and_chains_that_agree():
    good = chains(0, 0, 500)
    shifted, wider = good + np.array([[0.5], [0], [0], [0]]), good * np.array([[2], [1], [1], [1]])
    assert converged([Estimate.of(good)])
    for bad in good[:, :80], shifted, wider, np.ones((4, 500)):
        assert not converged([Estimate.of(good), Estimate.of(bad)])
    assert not converged([])


@pytest.mark.parametrize(
    ("ess", "worst", "verdict"), [(400, 1.01, True), (399, 1, False), (900, 1.0101, False)]
)
def test_the_rules_thresholds(ess, worst, verdict):
    assert converged([Estimate(0, -1, 1, ess, worst, 1)]) is verdict


def test_too_short_a_chain_is_refused():
    with pytest.raises(ValueError, match="at least"):
        r_hat(chains(0, 0, 5))


def test_overflow_is_never_accepted():
    assert [acceptance(x) for x in (np.nan, np.inf, -np.inf, 3.0)] == [0, 0, 0, 1]


def test_kept_draws_are_evenly_spaced_and_end_at_the_last():
    assert evenly(10, 5).tolist() == [1, 3, 5, 7, 9]
    assert evenly(3, 5).tolist() == [0, 1, 2]
