"""A short, seeded run of `python -m benchmarks.calibration`, which finds far smaller faults."""

from functools import partial

import pytest

from benchmarks.calibration import calendar, paper, street
from benchmarks.calibration.harness import is_uniform, ranks

REPLICATES = {name: partial(x, one_chain=True) for name, x in paper.REPLICATES.items()}
REPLICATES |= {
    name: partial(x, rows=3, columns=3, slots=8) for name, x in street.REPLICATES.items()
}
REPLICATES |= {
    name: x if "update" in name else partial(x, iterations=80)
    for name, x in calendar.REPLICATES.items()
}


@pytest.mark.parametrize(
    "name, count",
    [
        ("nhpp", 8),
        ("separable", 8),
        ("nonseparable", 6),
        ("nonseparable-blocks", 6),
        ("street-untimed", 4),
        ("calendar", 6),
        ("calendar-update", 20),
    ],
)
def test_ranks_are_uniform(name, count):
    assert is_uniform(ranks(REPLICATES[name], count))


@pytest.mark.parametrize(
    "name, count",
    [
        ("nhpp-broken", 4),
        ("no-determinant-broken", 6),
        ("street-broken", 4),
        ("calendar-counts-broken", 4),
        ("calendar-update-broken", 4),
    ],
)
def test_a_broken_sampler_fails_with_no_more_replicates(name, count):
    assert not is_uniform(ranks(REPLICATES[name], count))


@pytest.mark.parametrize(
    ("shift", "spread", "verdict"), [(0, 1, True), (0.6, 1, False), (0, 0.5, False), (0, 2, False)]
)
def test_the_harness_sees_a_posterior_that_is_shifted_narrow_or_wide(shift, spread, verdict):
    def replicate(rng):
        return {"x": (rng.normal(), rng.normal(shift, spread, 100))}

    passes = sum(is_uniform(ranks(replicate, 200, seed)) for seed in range(20))
    assert passes >= 18 if verdict else passes == 0
