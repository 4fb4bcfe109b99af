import numpy as np
import pytest
from scipy import stats

from crimeclock.models.assumptions import Prior
from crimeclock.models.priors import parse_prior
from crimeclock.results.determined import why_undetermined
from tests.support.scoring import fit_with, town_study

SHARES = np.linspace(0.0005, 0.9995, 1000)
NORMAL = stats.norm.ppf(SHARES)


@pytest.mark.parametrize(
    ("draws", "prior", "reason"),
    [
        (np.exp(4 * NORMAL), None, "a factor of more than 1,000"),
        (np.exp(0.8 * NORMAL), Prior.log_normal(1, 3), "a factor of 23"),
        (np.exp(0.33 * NORMAL), Prior.log_normal(1, 0.35), "hardly narrow its prior"),
        (SHARES, Prior.uniform(0, 1), "hardly narrow its prior"),
        (np.exp(0.3 * NORMAL), Prior.log_normal(1, 1), None),
        (np.exp(3 + 0.33 * NORMAL), Prior.log_normal(1, 0.35), None),  # the data moved it
        (SHARES / 20, Prior.uniform(0, 1), None),  # known to be near 0
        (NORMAL, Prior.normal(10), None),
    ],
)
def test_a_parameter_is_open_if_it_is_vague_or_still_its_prior(draws, prior, reason):
    found = why_undetermined(draws, prior)
    assert found is None if reason is None else found.endswith(reason)


@pytest.mark.parametrize(
    "text", ["uniform(1, 3)", "lognormal(2, 0.5)", "invgamma(2, 0.05)", "rootexponential(2)"]
)
def test_the_interval_given_for_a_prior_holds_95_percent_of_the_sampler_s_own(text):
    shown = fit_with(town_study(priors={"sigma2": text})).assumptions.prior_of("sigma2")
    rng, prior = np.random.default_rng(1), parse_prior("sigma2", text)
    draws = np.array([prior.draw(rng) for _ in range(10_000)])
    tails = np.mean(draws < shown.low), np.mean(draws > shown.high)
    assert tails == pytest.approx((0.025, 0.025), abs=0.008)


def test_the_form_names_the_families_that_were_chosen():
    study = town_study(model="nonseparable", space_family="matern32", alpha=0.5)
    assert fit_with(study).assumptions.form == (
        "Nonseparable: Matérn 3/2 over distance, and generalised Cauchy (α = 0.5, τ = 1) round "
        "the clock."
    )
