import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.toy import dense_covariance
from crimeclock import InputError
from crimeclock.models.covariance import (
    Covariance,
    Theta,
    circular_lags,
    distinct_distances,
)
from crimeclock.paper.maths import fourier
from crimeclock.paper.maths.field import draw_field

CENTRES = np.random.default_rng(0).uniform(0, 3, (6, 2))
decays = st.floats(0.01, 20)
thetas = st.builds(Theta, st.floats(0.1, 10), decays, decays, st.floats(0, 1))
spaces, alphas = st.sampled_from(["exponential", "matern32"]), st.floats(0.1, 1)
cauchy = st.builds(
    Covariance, st.just(False), spaces, st.just("cauchy"), alphas, st.floats(0.05, 5)
)


@given(cauchy, thetas, st.integers(3, 13))
def test_nonseparable_covariance_is_positive_definite(covariance, theta, slots):
    assert np.linalg.eigvalsh(dense_covariance(covariance, theta, CENTRES, slots)).min() > 0


@given(alphas, decays, st.integers(3, 48))
def test_powered_exponential_is_positive_definite_on_the_circle(alpha, decay, slots):
    covariance = Covariance(time="powered-exponential", alpha=alpha)
    assert np.linalg.eigvalsh(covariance.in_time(decay * circular_lags(slots))).min() > 0


def test_covariance_is_the_papers_formula():
    psi = 1 + (0.7 * 2.0) ** 0.5
    by_hand = 3 * psi ** -(1.5 / 0.5 + 0.4) * np.exp(-0.6 * 1.2 / psi**0.2)
    covariance = Covariance(separable=False, alpha=0.5, tau=1.5)
    assert covariance(1.2, 2.0, Theta(3, 0.6, 0.7, 0.4)) == pytest.approx(by_hand)


@given(cauchy, thetas, st.floats(0, np.pi))
def test_the_nearest_separable_covariance_is_as_rough_in_space_at_every_lag(covariance, theta, lag):
    def roughness(one, at):
        """These weights cancel the smooth part: the constant, and the square of distance."""
        return one(np.arange(3) * 1e-3 / theta.phi_s, lag, at) @ [3, -4, 1]

    separable, near = covariance.nearest_separable(theta)
    assert separable.separable
    assert roughness(separable, near) == pytest.approx(
        roughness(covariance, theta), rel=0.01, abs=0
    )


def test_the_papers_bound_on_phi_t_leaves_a_twentieth_at_the_far_side_of_the_clock():
    assert Covariance().in_time(6 * np.pi) == pytest.approx(0.05, abs=0.001)


def test_the_last_slot_neighbours_the_first():
    lags = circular_lags(48)
    assert lags[0, 47] == lags[0, 1] == pytest.approx(np.pi / 24)
    assert lags.max() == pytest.approx(np.pi)


@given(cauchy, thetas, st.integers(3, 10))
def test_fourier_basis_splits_the_covariance_into_its_blocks(covariance, theta, slots):
    turn = np.kron(np.eye(len(CENTRES)), fourier.basis(slots))
    turned = turn.T @ dense_covariance(covariance, theta, CENTRES, slots) @ turn
    distances, index = distinct_distances(CENTRES)
    blocks = fourier.spectrum(covariance, theta, distances, slots)[fourier.frequencies(slots)]
    expected = np.einsum("mij,mk->imjk", blocks[:, index], np.eye(slots))
    np.testing.assert_allclose(turned, expected.reshape(turned.shape), atol=1e-6)


@pytest.mark.parametrize("slots", [4, 5])
def test_drawn_fields_have_the_covariance(slots):
    covariance, theta, rng = Covariance(False), Theta(2, 0.8, 1.5, 0.9), np.random.default_rng(1)
    draws = [draw_field(covariance, theta, CENTRES[:3], slots, rng).ravel() for _ in range(3000)]
    expected = dense_covariance(covariance, theta, CENTRES[:3], slots)
    np.testing.assert_allclose(np.cov(np.transpose(draws)), expected, atol=0.2)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"alpha": 1.5}, "not positive definite on a circle"),
        ({"alpha": 0}, "above 0"),
        ({"tau": -1}, "fall with lag"),
        ({"separable": False, "time": "powered-exponential"}, "only with the Cauchy"),
    ],
)
def test_invalid_settings_are_refused_with_the_reason(settings, reason):
    with pytest.raises(InputError, match=reason):
        Covariance(**settings)
