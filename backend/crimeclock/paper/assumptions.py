"""The covariance form and the priors of one of the paper's models, in words."""

import math

import numpy as np

from crimeclock.models.assumptions import Assumptions, Prior
from crimeclock.models.covariance import Covariance
from crimeclock.models.distributions import (
    Distribution,
    InverseGamma,
    LogNormal,
    Uniform,
)
from crimeclock.models.priors import Priors
from crimeclock.models.rates import GammaRates, RatePrior
from crimeclock.paper.setting import setting_of
from crimeclock.study.study import Study

_IN_SPACE = {"exponential": "exponential", "matern32": "Matérn 3/2"}
_NO_FIELD = "None: this model has no hidden pattern."
_QUANTILE_DRAWS = 4000


def assumptions(study: Study) -> Assumptions:
    spec, chosen = study.spec, Priors.parse(setting_of(study).priors)
    priors = {"beta[]": Prior.normal(chosen.beta_sd), "rho[]": Prior.uniform(-1, 1)}
    priors |= _of_rates(chosen.rates)
    if not spec.record.has_field:
        return Assumptions(_NO_FIELD, priors)
    priors |= {name: _in_words(chosen.covariance[name]) for name in spec.covariance.parameters}
    tilted = any(mark.rho is None for mark in spec.landmarks)
    fixed = ("A landmark's tilt that was not given is its mean in a landmarks-only fit.",) * tilted
    return Assumptions(_form(spec.covariance), priors, fixed)


def _form(covariance: Covariance) -> str:
    shape = f"α = {covariance.alpha:g}"
    in_time = (
        f"generalised Cauchy ({shape}, τ = {covariance.tau:g})"
        if covariance.time == "cauchy"
        else f"powered exponential ({shape})"
    )
    kind = "Separable" if covariance.separable else "Nonseparable"
    return f"{kind}: {_IN_SPACE[covariance.space]} over distance, and {in_time} round the clock."


def _in_words(prior: Distribution) -> Prior:
    if isinstance(prior, Uniform):
        return Prior.uniform(prior.low, prior.high)
    if isinstance(prior, LogNormal):
        return Prior.log_normal(prior.median, prior.log_sd)
    if isinstance(prior, InverseGamma):
        gammas = np.random.default_rng(0).gamma(prior.shape, size=_QUANTILE_DRAWS)
        low, high = prior.scale / np.maximum(np.quantile(gammas, [0.975, 0.025]), 1e-300)
        words = f"Inverse gamma, shape {prior.shape:g}, scale {prior.scale:g}"
    else:
        low, high = ((math.log(tail) / prior.rate) ** 2 for tail in (0.975, 0.025))
        words = f"Its square root is exponential, rate {prior.rate:g}"
    return Prior(words, low, high, on_log_scale=True)


def _of_rates(rates: RatePrior) -> dict[str, Prior]:
    if isinstance(rates, GammaRates):
        each = Prior(f"Gamma, shape {rates.shape:g}, rate {rates.rate:g}")
        return {"mu[]": each, "delta[]": each}
    spread = f"normal, sd {rates.between_days:g} between days round a value of sd {rates.common:g}"
    return {
        "mu[]": Prior(f"Its log is {spread}, centred on a rate of {rates.typical:.3g}"),
        "delta[]": Prior(f"The log of 1 plus it is {spread}"),
    }
