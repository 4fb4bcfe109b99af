"""The town's blocks, under a made-up surface, so that no sampler need run."""

from dataclasses import replace
from functools import cache

import numpy as np

from crimeclock.city.city import City
from crimeclock.results.fit import Fit
from crimeclock.surface import GridSurface
from tests.support.street_town import STREETS, street_study, street_town


@cache
def town_with_blocks(lines=True, **choices):
    """The city and a fit, whose cells expect about what they recorded."""
    city = City(street_town(), streets=STREETS if lines else None)
    study = replace(street_study(city, model="street", **choices), daily=None)
    rng, by_hour = np.random.default_rng(0), study.counts.sum(axis=(0, 2)) + 1
    counts = rng.gamma(study.counts.sum(axis=(1, 2)) + 0.5, size=(200, study.grid.size))
    rate = counts / study.grid.area / study.exposure.sum()
    weekly = np.broadcast_to((by_hour / by_hour.mean())[:, None], (200, study.clock.slots, 7))
    posterior = {"level": rng.normal(size=(4, 500))}
    return city, Fit(study, GridSurface(rate[:, :, None], weekly.copy()), posterior)
