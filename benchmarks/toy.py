"""Small problems drawn from the prior, straight from the model's formula."""

from dataclasses import dataclass

import numpy as np

from crimeclock.models.covariance import Covariance, Theta, circular_lags
from crimeclock.models.landmarks import kernel
from crimeclock.models.priors import Priors
from crimeclock.models.rates import kappa, reported_rates
from crimeclock.paper.lgcp_engine import LgcpEngine
from crimeclock.paper.maths.problem import Problem
from crimeclock.paper.nhpp_engine import NhppEngine
from crimeclock.paper.setting import Setting

# The presets' families, narrowed so that a draw from them has a sane number of events.
DEFAULT_FAMILIES = {
    "sigma2": "rootexponential(1.2)",
    "phi_s": "lognormal(0.6, 1.2)",
    "phi_t": "lognormal(0.5, 1.5)",
    "gamma": "uniform(0, 1)",
    "beta": "normal(1)",
    "rates": "normal(0.3, 0.6, 0.5)",
}
PAPER_FAMILIES = DEFAULT_FAMILIES | {
    "sigma2": "invgamma(3, 2)",
    "phi_s": "uniform(0, 3)",
    "phi_t": "uniform(0, 6)",
    "rates": "gamma(2, 3)",
}
COVARIANCES = {"nhpp": None, "separable": Covariance(), "nonseparable": Covariance(False)}


def dense_covariance(covariance, theta, centres, slots):
    """[N * M, N * M], one cell's slots after another's."""
    distances = np.linalg.norm(centres[:, None] - centres, axis=-1)
    full = covariance(distances[:, None, :, None], circular_lags(slots)[:, None, :], theta)
    return full.reshape(len(centres) * slots, -1)


@dataclass(frozen=True)
class Toy:
    covariance: Covariance | None
    setting: Setting
    counts: np.ndarray  # [N, M, 7]
    rate: np.ndarray  # the truth, [N, M, 7]
    truth: dict[str, float]

    def engine(self):
        if self.covariance is None:
            return NhppEngine(self.setting)
        return LgcpEngine(self.setting, self.covariance)


def draw_toy(covariance, rng, prior_texts=DEFAULT_FAMILIES, slots=8):
    """Twelve unequal cells and one landmark, whose tilt only the NHPP estimates."""
    centres = 0.8 * np.array([(east, north) for north in range(3) for east in range(4)], float)
    area, offsets = np.linspace(0.4, 1.2, len(centres)), (centres - [0.9, 0.6])[:, None] / 0.8
    exposure, evening = np.ones((slots, 7)), np.arange(slots) >= 2 * slots / 3
    exposure[1:, 0] = 1.25  # as in a period that is not whole weeks

    priors = Priors.parse(prior_texts)
    beta, rates = rng.normal(0, priors.beta_sd), priors.rates.draw(rng)
    truth = {name: x[0] for name, x in reported_rates(rates[None]).items()} | {"beta[A]": beta}
    rho, field = np.array([0.3]), np.zeros((len(centres), slots))
    if covariance is None:
        rho[0] = truth["rho[A]"] = rng.uniform(-1, 1)
    else:
        theta = Theta(*(priors.covariance[name].draw(rng) for name in covariance.parameters))
        truth |= dict(zip(covariance.parameters, theta, strict=False))
        truth |= {f"sigma2_{name}": theta.sigma2 * truth[name] for name in ("phi_s", "phi_t")}
        lower = np.linalg.cholesky(dense_covariance(covariance, theta, centres, slots))
        field += (lower @ rng.standard_normal(field.size)).reshape(field.shape)
        field -= priors.rates.variance_share * theta.sigma2

    covariates = kernel(offsets, rho)
    rate = np.exp(field + beta * covariates)[:, :, None] * kappa(rates, evening)
    counts = rng.poisson(area[:, None, None] * exposure * rate)
    margins = counts.sum(axis=2, dtype=float), counts.sum(axis=0, dtype=float)
    problem = Problem(*margins, area, exposure, evening, centres, covariates)
    given = np.array([np.nan]) if covariance is None else rho
    return Toy(
        covariance, Setting(problem, prior_texts, ("A",), offsets, given), counts, rate, truth
    )
