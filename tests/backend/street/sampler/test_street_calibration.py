"""A short, seeded run of `python -m benchmarks.calibration street`."""

from functools import partial

from benchmarks.calibration.harness import is_uniform, ranks
from benchmarks.calibration.street import replicate

small = partial(replicate, rows=3, columns=3, slots=8)


def test_ranks_are_uniform():
    assert is_uniform(ranks(small, 12))


def test_a_sampler_that_sees_every_incident_twice_fails_the_same_test():
    assert not is_uniform(ranks(partial(small, misread=2), 4))
