"""Three steady years of a small town, with two districts and four offences."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from crimeclock.incidents import Incidents
from tests.support.town import BOUNDS

FIRST, LAST = date(2018, 1, 1), date(2021, 4, 25)
KINDS = {"THEFT": 14, "ASSAULT": 3, "BURGLARY": 2, "ROBBERY": 1}  # incidents a day
QUICK = {"cell_size": 700, "slot_minutes": 240, "max_rounds": 1}


@cache
def rows():
    """One incident in twenty has a second charge, and a few have no place."""
    rng, days = np.random.default_rng(1), (LAST - FIRST).days + 1
    size, rates = days * sum(KINDS.values()), np.array(list(KINDS.values()))
    hours = rng.vonmises(-1, 0.8, size) % (2 * np.pi) * 12 / np.pi
    minutes = np.sort(rng.integers(days, size=size) * 1440 + (hours * 60).astype(int))
    lon, lat = rng.uniform(BOUNDS[:2], BOUNDS[2:], (size, 2)).round(3).T
    table = pd.DataFrame(
        {
            "time": np.datetime64(FIRST, "s") + minutes.astype("timedelta64[m]"),
            "lon": lon,
            "lat": lat,
            "category": rng.choice(list(KINDS), size, p=rates / rates.sum()),
            "incident": np.arange(size),
            "district": np.where(lon < 10.0215, "West", "East"),
            "place": [
                f"{x % 1 * 1e5:.0f} Block of N{y % 1 * 1e3:.0f} St"
                for x, y in zip(lon, lat, strict=True)
            ],
            "Weapon": rng.choice(["Knife", "None"], size),
        }
    )
    table.loc[::500, ["lon", "lat"]] = np.nan
    charges = table[::20].assign(category=rng.choice(["THEFT", "BURGLARY"], len(table[::20])))
    return pd.concat([table, charges]).sort_values("time", kind="stable", ignore_index=True)


def records(table=None, first=FIRST, last=LAST, gaps=()):
    table = rows() if table is None else table
    table = table[table["time"].between(str(first), f"{last} 23:59:59")]
    return Incidents.from_table(
        table, name="Town", period=(first, last), gaps=gaps, coded=["Weapon"]
    )


def with_spree(category="ROBBERY", addresses=4):
    """With two more incidents on each of the last seven days, at a few neighbouring addresses."""
    number = np.arange(14)
    spree = rows()[-14:].assign(
        time=pd.Timestamp(f"{LAST} 21:10") - pd.to_timedelta(number * 715, "min"),
        lon=10.0105 + 0.0003 * (number % addresses),
        lat=50.0105,
        category=category,
        incident=10**6 + number,
        district="West",
        place="100 block of Quarry Ln",
    )
    return pd.concat([rows(), spree]).sort_values("time", kind="stable", ignore_index=True)
