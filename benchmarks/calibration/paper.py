"""Replicates for the paper's three models, and for samplers that are wrong on purpose."""

from functools import partial
from unittest import mock

import numpy as np
from scipy.special import xlogy

from benchmarks.calibration.harness import sample
from benchmarks.toy import COVARIANCES, DEFAULT_FAMILIES, PAPER_FAMILIES, draw_toy
from crimeclock.paper.lgcp.kronecker import KroneckerFactor
from crimeclock.paper.lgcp.metropolis import Proposal
from crimeclock.surface import draw_rate

_WEEKDAYS_LEFT_OUT = ("Tue]", "Wed]", "Thu]", "Fri]", "Sun]")  # Monday and Saturday speak for them
_PLACES = ((0, 0, 0), (5, 3, 2), (11, 7, 5))  # cell, slot and weekday


def replicate(model, rng, priors=DEFAULT_FAMILIES, one_chain=False, misread=1):
    """`misread` multiplies the counts that the sampler sees, to show that the check can fail."""
    toy = draw_toy(COVARIANCES[model], rng, priors)
    toy.setting.problem.counts[:] *= misread
    toy.setting.problem.weekday_counts[:] *= misread
    rounds = sample(toy.engine(), int(rng.integers(2**31)), one_chain=one_chain)
    surface, chains = rounds.surface(), slice(1 if one_chain else None)
    draws = range(surface.draws // 4 if one_chain else surface.draws)
    rates = np.array([draw_rate(surface, draw) for draw in draws])
    found = {
        name: (value, rounds.posterior[name][chains])
        for name, value in toy.truth.items()
        if not name.endswith(_WEEKDAYS_LEFT_OUT)
    }
    found |= {f"rate{list(place)}": (toy.rate[place], rates[:, *place]) for place in _PLACES}
    # Ranks of the parameters alone would pass a sampler that ignored the counts.
    return found | {"log likelihood": (_log_likelihood(toy, toy.rate), _log_likelihood(toy, rates))}


def _log_likelihood(toy, rates):
    problem = toy.setting.problem
    expected = problem.area[:, None, None] * problem.exposure * rates
    return (xlogy(toy.counts, expected) - expected).sum(axis=(-3, -2, -1))


def in_blocks():
    """Sample the nonseparable model as if it were far from separable."""
    return mock.patch("crimeclock.paper.lgcp.target.FAR_FROM_SEPARABLE", -1.0)


def nonseparable_in_blocks(rng, **options):
    with in_blocks():
        return replicate("nonseparable", rng, **options)


def without_determinant(rng, **options):
    """Forgets how the volume of the whitened coordinates changes with theta."""
    right = KroneckerFactor.log_prior
    with mock.patch.object(KroneckerFactor, "log_prior", lambda f, z: right(f, z) + f.log_det / 2):
        return replicate("separable", rng, **options)


def without_hastings_ratio(rng, **options):
    """Treats the independent proposal as symmetric, which narrows theta's posterior."""
    with mock.patch.object(Proposal, "_log_density", lambda *_: 0.0):
        return replicate("separable", rng, **options)


REPLICATES = {model: partial(replicate, model) for model in COVARIANCES} | {
    "separable-paper-priors": partial(replicate, "separable", priors=PAPER_FAMILIES),
    "nonseparable-blocks": nonseparable_in_blocks,
    "nhpp-broken": partial(replicate, "nhpp", misread=2),
    "no-determinant-broken": without_determinant,
    "no-hastings-ratio-broken": without_hastings_ratio,
}
