"""A made-up town, 3 km square, with one hot spot and busy evenings."""

from datetime import date

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import mapping

from crimeclock.incidents import Incidents

BOUNDS = (10.0, 50.0, 10.042, 50.027)
REGION = mapping(shapely.box(*BOUNDS))
PERIOD = date(2023, 1, 1), date(2023, 12, 31)
STATION = {"name": "Station", "lon": 10.012, "lat": 50.009}


def town_table(events=1200, seed=0):
    rng = np.random.default_rng(seed)
    places = rng.uniform(BOUNDS[:2], BOUNDS[2:], (events, 2))
    near = rng.random(events) < 0.4
    places[near] = rng.normal((STATION["lon"], STATION["lat"]), 0.002, (near.sum(), 2))
    hours = rng.vonmises(-1, 0.8, events) % (2 * np.pi) * 12 / np.pi
    minutes = rng.integers(365, size=events) * 1440 + (hours * 60).astype(int)
    return pd.DataFrame(
        {
            "time": np.datetime64(PERIOD[0]) + minutes.astype("timedelta64[m]"),
            "lon": places[:, 0],
            "lat": places[:, 1],
            "category": rng.choice(["Theft", "Assault"], events),
            "incident": np.arange(events),
        }
    )


def town(table=None):
    return Incidents.from_table(town_table() if table is None else table, period=PERIOD)


SMALL = {"region": REGION, "cell_size": 760, "slot_minutes": 120}
