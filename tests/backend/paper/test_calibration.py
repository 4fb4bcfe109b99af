"""A short, seeded run of `python -m benchmarks.calibration`."""

from functools import partial

import pytest

from benchmarks.calibration.harness import is_uniform, ranks
from benchmarks.calibration.paper import REPLICATES


def short_study(name):
    return ranks(partial(REPLICATES[name], one_chain=True), 30)


@pytest.mark.parametrize("name", ["nhpp", "separable", "nonseparable", "nonseparable-blocks"])
def test_ranks_are_uniform(name):
    assert is_uniform(short_study(name))


def test_a_broken_sampler_fails_the_same_test():
    assert not is_uniform(short_study("no-determinant-broken"))


@pytest.mark.parametrize(
    ("shift", "spread", "verdict"), [(0, 1, True), (0.6, 1, False), (0, 0.5, False), (0, 2, False)]
)
def test_the_harness_sees_a_posterior_that_is_shifted_narrow_or_wide(shift, spread, verdict):
    def replicate(rng):
        return {"x": (rng.normal(), rng.normal(shift, spread, 100))}

    passes = sum(is_uniform(ranks(replicate, 200, seed)) for seed in range(20))
    assert passes >= 18 if verdict else passes == 0
