from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration.harness import sample
from benchmarks.toy import DEFAULT_FAMILIES, PAPER_FAMILIES, draw_toy
from crimeclock.models.landmarks import kernel
from crimeclock.models.priors import Priors
from crimeclock.models.rates import kappa
from crimeclock.paper.nhpp.target import Target
from crimeclock.paper.nhpp_engine import NhppEngine
from tests.support.calculus import slopes


@pytest.mark.parametrize("texts", [DEFAULT_FAMILIES, PAPER_FAMILIES], ids=["default", "paper"])
def test_density_and_gradient_are_those_of_the_plain_model(texts):
    rng, priors = np.random.default_rng(0), Priors.parse(texts)
    toy = draw_toy(None, rng, texts)
    problem = toy.setting.problem
    target = Target(problem, priors, toy.setting.offsets, toy.setting.rho)

    def plain(point):
        (beta,), (rho,), _, (size,) = target.landmarks(point)
        rates, field = target(point)[2], np.exp(beta * kernel(toy.setting.offsets, rho)[:, 0])
        weekly = problem.exposure * kappa(rates, problem.evening)
        expected = (problem.area * field)[:, None, None] * weekly
        return (
            stats.poisson.logpmf(toy.counts, expected).sum()
            + stats.norm(0, priors.beta_sd).logpdf(beta)
            + priors.rates.log_density(rates)[0]
            + np.log((1 - rho**2) / size)
        )

    here, there = rng.uniform(0.2, 1, (2, 16))
    assert target(here)[0] - target(there)[0] == pytest.approx(plain(here) - plain(there))
    np.testing.assert_allclose(target(here)[1], slopes(plain, here), atol=1e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_a_landmark_beside_one_busy_cell_converges_along_its_ridge(side):
    """The counts fix only beta times the kernel in that cell, which thins as rho nears 1."""
    rng = np.random.default_rng(0)
    setting = draw_toy(None, rng, DEFAULT_FAMILIES | {"beta": "normal(10)"}).setting
    problem = setting.problem
    offsets = (problem.centres / 0.8 - [1.3, 1.0])[:, None] * [1, side]
    rate = np.where(np.arange(12) == 5, 12, 0.5) * problem.area
    counts = rng.poisson(rate[:, None, None] * problem.exposure).astype(float)
    problem = replace(problem, counts=counts.sum(axis=2), weekday_counts=counts.sum(axis=0))
    rounds = sample(NhppEngine(replace(setting, problem=problem, offsets=offsets)), 0, max_rounds=4)
    beta, rho = rounds.posterior["beta[A]"].ravel(), rounds.posterior["rho[A]"].ravel()
    assert rounds.converged and stats.spearmanr(beta, abs(rho)).statistic > 0.9
