import numpy as np
import pytest

from crimeclock.study.peaks import suggest_landmarks


def background(count, seed=0):
    return np.random.default_rng(seed).uniform((-87.8, 41.7), (-87.6, 41.9), (count, 2))


def test_peaks_are_found_highest_first():
    rng, centres = np.random.default_rng(1), [(-87.65, 41.85), (-87.75, 41.74)]
    crowds = [rng.normal(at, 0.003, (n, 2)) for at, n in zip(centres, (900, 500), strict=True)]
    marks = suggest_landmarks(*np.vstack([background(4000), *crowds]).T, count=3)
    np.testing.assert_allclose([(mark.lon, mark.lat) for mark in marks], centres, atol=0.003)


@pytest.mark.parametrize("count", [5, 300, 20_000])
def test_an_even_spread_has_no_peak(count):
    assert suggest_landmarks(*background(count).T) == ()


def test_one_address_makes_no_peak():
    points = np.vstack([background(4000), np.tile((-87.7, 41.8), (600, 1))])
    assert suggest_landmarks(*points.T) == ()
