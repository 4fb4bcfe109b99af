"""Small problems and a small town for the street model's tests."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import mapping

from benchmarks.calibration.street import blank_problem, simulate
from crimeclock.incidents import Incidents
from crimeclock.spec import make_spec
from crimeclock.street.maths.prior import add_noise, draw_effects
from crimeclock.street.maths.weekend import margins

WEST, SOUTH, EAST, NORTH = -122.43, 37.77, -122.407, 37.788  # about 2 km square
TOWN = shapely.box(WEST, SOUTH, EAST, NORTH)
BAR = (-122.425, 37.774)
YEAR = date(2012, 1, 1), date(2012, 12, 31)


def small_problem(slots=24, seed=0):
    """Ten cells, and the [N, M, 7] counts behind them. Cell 0 is empty."""
    rng = np.random.default_rng(seed)
    problem = blank_problem(rng, rows=3, columns=4, slots=slots)
    counts = simulate(problem, rng)[2]
    counts[0] = 0
    return replace(problem, **margins(counts, problem.first_minute)), counts


def prior_point(part, rng):
    log_scales = np.array([rng.normal(np.log(scale.median), 0.3) for scale in part.scales])
    return add_noise(part, log_scales, draw_effects(part, log_scales, rng), rng)


def rows(rng, count, category, near=None, hour=None):
    """Incidents all over the town and the day, or gathered round a place and an hour."""
    places = rng.uniform((WEST, SOUTH), (EAST, NORTH), (count, 2))
    if near:
        places = rng.normal(near, 0.001, (count, 2))
    hours = rng.uniform(0, 24, count) if hour is None else rng.normal(hour, 2, count) % 24
    minutes = rng.integers(366, size=count) * 1440 + (hours * 60).astype(int)
    time = np.datetime64("2012-01-01T00:00") + minutes.astype("timedelta64[m]")
    return pd.DataFrame(
        {"time": time, "lon": places[:, 0], "lat": places[:, 1], "category": category}
    )


def town_table(seed=0):
    """Assault and noise gather at the bar by night, over an even background of each."""
    rng = np.random.default_rng(seed)
    parts = [rows(rng, 600, kind) for kind in ("assault", "noise")]
    parts += [rows(rng, 300, kind, near=BAR, hour=23) for kind in ("assault", "noise")]
    return pd.concat(parts, ignore_index=True)


def as_incidents(table, period=YEAR):
    return Incidents.from_table(table, period=period)


def town_spec(**changes):
    usual = {"model": "street", "categories": ("assault",), "cell_size": 300}
    return make_spec(**usual | {"region": mapping(TOWN)} | changes)
