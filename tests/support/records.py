"""A year of a steady made-up town with four districts, in which to plant faults of the records."""

import numpy as np
import pandas as pd

JULY = "2023-07-01"
_HOURS = np.array([5, 4, 3, 2, 1, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 7, 7, 8, 8, 7, 7, 6, 6, 5])


def steady_rows(count=7300, seed=0):
    rng = np.random.default_rng(seed)
    hours = 24 * rng.integers(365, size=count) + rng.choice(24, count, p=_HOURS / _HOURS.sum())
    minutes = np.sort(60 * hours + rng.integers(60, size=count)).astype("timedelta64[m]")
    lon, lat = (middle + 0.03 * rng.uniform(-1, 1, count) for middle in (-97.74, 30.27))
    halves = np.where(lat < 30.27, "South", "North"), np.where(lon < -97.74, "west", "east")
    return pd.DataFrame(
        {
            "time": np.datetime64("2023-01-01T00:00:00") + minutes,
            "lon": lon.round(6),
            "lat": lat.round(6),
            "category": rng.choice(["Theft", "Burglary", "Assault"], count, p=[0.45, 0.35, 0.2]),
            "district": np.char.add(*halves),
        }
    )
