import numpy as np
import pytest

import crimeclock
from crimeclock.city.blocks import Site
from crimeclock.incidents import Incidents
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


def test_a_later_file_and_a_split_by_date_give_the_same_hits():
    city, fit = town_with_blocks(test_from="2023-09-01")
    later = Incidents.from_table(city.table[city.table["time"] >= "2023-09-01"])
    split, by_file = (crimeclock.compare([fit], test=test) for test in (None, later))
    assert split.streets == by_file.streets and "of street length held" in split.verdict
    rates = {each.by: each.hit_rate[1] for each in split.streets}
    assert min(rates["blocks"], rates["counts"]) > rates["cells"]
    assert not crimeclock.compare([town_with_blocks()[1]]).streets  # nothing is held out
