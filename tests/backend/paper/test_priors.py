import numpy as np
import pytest
from scipy import stats

from crimeclock import InputError
from crimeclock.models.landmarks import kernel
from crimeclock.models.priors import parse_prior
from tests.support.calculus import slopes

DISTRIBUTIONS = [
    ("phi_s", "uniform(0.5, 3)", stats.uniform(0.5, 2.5)),
    ("phi_s", "lognormal(0.6, 1.2)", stats.lognorm(1.2, scale=0.6)),
    ("phi_s", "invgamma(2, 0.05)", stats.invgamma(2, scale=0.05)),
    ("phi_s", "rootexponential(2)", stats.weibull_min(0.5, scale=1 / 4)),
    ("gamma", "uniform(0.2, 0.9)", stats.uniform(0.2, 0.7)),
]


@pytest.mark.parametrize(("name", "text", "twin"), DISTRIBUTIONS)
def test_positive_priors_match_scipy_on_the_unbounded_scale(name, text, twin):
    prior, rng = parse_prior(name, text), np.random.default_rng(0)
    gaps = []
    for x in np.linspace(-2.3, 2, 7):
        stretch = (prior.value(x + 1e-6) - prior.value(x - 1e-6)) / 2e-6
        gaps.append(prior.log_density(x) - twin.logpdf(prior.value(x)) - np.log(stretch))
        assert prior.coordinate(prior.value(x)) == pytest.approx(x)
    assert np.ptp(gaps) < 1e-6
    assert stats.kstest([prior.draw(rng) for _ in range(2000)], twin.cdf).pvalue > 0.001


def gamma_twin(rates):
    mu, delta = np.exp(rates[:7]), np.expm1(rates[7:])
    return stats.gamma(2, scale=20).logpdf([mu, delta]).sum() + rates.sum()


def normal_twin(rates):
    seven = stats.multivariate_normal(cov=0.3**2 * np.eye(7) + 5**2)
    return seven.logpdf(rates[:7] - np.log(0.2)) + seven.logpdf(rates[7:])


@pytest.mark.parametrize(
    ("text", "twin"), [("gamma(2, 0.05)", gamma_twin), ("normal(0.3, 5, 0.2)", normal_twin)]
)
def test_rate_priors_and_their_derivatives_match_scipy(text, twin):
    prior = parse_prior("rates", text)
    here, there = np.random.default_rng(0).uniform(0.3, 2, (2, 14))
    value, gradient = prior.log_density(here)
    assert value - prior.log_density(there)[0] == pytest.approx(twin(here) - twin(there))
    np.testing.assert_allclose(gradient, slopes(twin, here), atol=1e-5)
    hessian = slopes(lambda rates: prior.log_density(rates)[1], here)
    np.testing.assert_allclose(prior.curvature(here), -hessian, atol=1e-5)


def test_landmark_kernel_is_a_gaussian_bump():
    offsets = np.random.default_rng(0).normal(size=(5, 1, 2))
    bump = stats.multivariate_normal(cov=[[1, -0.6], [-0.6, 1]])
    expected = bump.pdf(offsets[:, 0]) / bump.pdf([0, 0])
    np.testing.assert_allclose(kernel(offsets, np.array([-0.6]))[:, 0], expected)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("nugget", "normal(1)", "no prior named"),
        ("phi_s", "normal(1)", "family must be uniform or"),
        ("phi_s", "uniform(3, 1)", "low < high"),
        ("phi_s", "uniform(1)", "wrong count"),
        ("phi_s", "uniform(0, inf)", "write it as"),
        ("gamma", "uniform(0, 2)", "valid only for gamma up to 1"),
        ("rates", "gamma(1, 1)", "shape above 1"),
    ],
)
def test_unusable_priors_are_refused_with_the_reason(name, text, reason):
    with pytest.raises(InputError, match=reason):
        parse_prior(name, text)
