import numpy as np
import pytest
from scipy import stats

from benchmarks.toy import DEFAULT_FAMILIES, PAPER_FAMILIES, draw_toy
from crimeclock.models.priors import Priors
from crimeclock.models.rates import kappa
from crimeclock.paper.nhpp.target import Target
from tests.support.calculus import slopes


@pytest.mark.parametrize("texts", [DEFAULT_FAMILIES, PAPER_FAMILIES], ids=["default", "paper"])
def test_density_and_gradient_are_those_of_the_plain_model(texts):
    rng, priors = np.random.default_rng(0), Priors.parse(texts)
    toy = draw_toy(None, rng, texts)
    problem = toy.setting.problem
    target = Target(problem, priors, toy.setting.offsets, toy.setting.rho)

    def plain(point):
        (beta,), (rho,), rates = *target.split(point), target(point)[2]
        weekly = problem.exposure * kappa(rates, problem.evening)
        expected = (problem.area * target.field(point))[:, None, None] * weekly
        return (
            stats.poisson.logpmf(toy.counts, expected).sum()
            + stats.norm(0, priors.beta_sd).logpdf(beta)
            + priors.rates.log_density(rates)[0]
            + np.log(1 - rho**2)
        )

    here, there = rng.uniform(0.2, 1, (2, 16))
    assert target(here)[0] - target(there)[0] == pytest.approx(plain(here) - plain(there))
    np.testing.assert_allclose(target(here)[1], slopes(plain, here), atol=1e-4)
