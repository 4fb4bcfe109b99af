import numpy as np
import pytest

from crimeclock.city.blocks import Site
from crimeclock.scoring import street_length as by_length
from tests.support.town_blocks import town_with_blocks


def test_hits_are_those_of_walking_down_the_ranked_stretches():
    blocks, rng = town_with_blocks()[1].blocks, np.random.default_rng(0)
    rated, tested = rng.gamma(1, size=len(blocks.form)), rng.poisson(2, len(blocks.form))

    def on(site, values):
        ends = [end for end in blocks.ends[site] if end >= 0]
        return values[site] + sum(values[end] / (blocks.ends == end).sum() for end in ends)

    stretches = np.flatnonzero(blocks.form == Site.STRETCH)
    ranked = sorted(stretches, key=lambda site: -on(site, rated) / blocks.site_km[site])
    found = by_length.hits(blocks, rated, tested)
    for share, caught in zip(by_length.LENGTH_SHARES, found, strict=False):
        left, plain = share * blocks.km.sum(), 0
        for site in ranked:
            plain += on(site, tested) * np.clip(left / blocks.site_km[site], 0, 1)
            left -= blocks.site_km[site]
        assert caught == pytest.approx(plain)
    assert found[-1] == pytest.approx(tested[blocks.form != Site.SUSPECT].sum())
