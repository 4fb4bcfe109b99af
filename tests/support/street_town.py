"""A town of numbered houses on a grid of streets, as its police would export it."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import mapping

import crimeclock
from crimeclock.fitting.build import build_study
from crimeclock.spec import make_spec
from crimeclock.study.streets import Streets

BOUNDS = (10.0, 50.0, 10.042, 50.027)
TREES = ("Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Maple", "Oak")
BIRDS = ("Crane", "Dove", "Finch", "Heron", "Gull", "Ibis", "Jay", "Kite", "Lark")
LATS, LONS = 50.0015 + 0.003 * np.arange(9), 10.003 + 0.0045 * np.arange(9)
BORDER = LONS[3]  # Heron Ave, which is wholly the West's
STREETS = Streets.from_lines(
    [
        (f"{n} St", shapely.LineString([(10, y), (10.042, y)]))
        for n, y in zip(TREES, LATS, strict=True)
    ]
    + [
        (f"{n} Ave", shapely.LineString([(x, 50), (x, 50.027)]))
        for n, x in zip(BIRDS, LONS, strict=True)
    ]
)
MARKUP, FORMULA = "<img src=x onerror=alert``>", "=SUM"
HOUSES = ("73417", "86253", "91238")  # numbers that nothing else in a file is likely to be
# The address, where it is, and how many incidents it has.
SPOTS = {
    "bar": (f"{HOUSES[0]} Heron Ave Apt {HOUSES[2]}", BORDER, 50.0105, 60),
    "station": (f"{HOUSES[1]} Maple St", 10.036, LATS[7], 260),
    "markup": (f"{MARKUP} Lane", 10.005, 50.022, 45),
    "formula": (f"{FORMULA} Road", 10.036, 50.004, 45),
    "lonely": ("12 Solitary Way", 10.0005, 50.0265, 2),
}


def street_table(seed=0, scattered=1200):
    rng = np.random.default_rng(seed)
    street, along = rng.integers(8, size=scattered), rng.uniform(0.02, 0.98, scattered)
    rows = [
        (f"{int(x * 2000) | 1} {TREES[at]} St", 10 + 0.042 * x, LATS[at])
        for at, x in zip(street, along, strict=True)
    ]
    rows += [spot[:3] for spot in SPOTS.values() for _ in range(spot[3])]
    table = pd.DataFrame(rows, columns=["Address", "Longitude", "Latitude"])
    moved = (table.index >= scattered) & (table["Address"] != SPOTS["station"][0])
    table.loc[moved, "Latitude"] += rng.uniform(-2e-4, 2e-4, moved.sum())
    hours = rng.vonmises(-0.3, 1.2, len(table)) % (2 * np.pi) * 12 / np.pi
    minutes = rng.integers(365, size=len(table)) * 1440 + (hours * 60).astype(int)
    return table.assign(
        Date=np.datetime64("2023-01-01") + minutes.astype("timedelta64[m]"),
        Category=rng.choice(["Robbery", "Theft"], len(table), p=[0.6, 0.4]),
        District=np.where(table["Longitude"] <= BORDER, "West", "East"),
    )


def read(table):
    with TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "town.csv"), index=False)
        return crimeclock.read_incidents(path)


@cache
def street_town():
    return read(street_table())


def street_study(incidents=None, **choices):
    usual = {"region": mapping(shapely.box(*BOUNDS)), "cell_size": 300, "slot_minutes": 60}
    usual |= {"categories": ("Robbery",), "model": "nhpp"}
    return build_study(incidents or street_town(), make_spec(**(usual | choices)))


def cell_of(study, spot):
    return int(study.grid.locate(*SPOTS[spot][1:3])[0])
