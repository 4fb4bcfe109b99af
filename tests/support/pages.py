"""A small town with awkward names, and a real fit of it by each model."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import shapely

import crimeclock
from crimeclock.city.districts import District
from crimeclock.incidents import Incidents
from crimeclock_workers.store.workspace import Workspace
from tests.support.shared import shared

MARKUP, FORMULA = "<img src=x onerror=alert(1)>", "=1+1"
TEMPLATE = "<b>%{x}</b> $a$ & <a href='/'>b</a>"  # what Plotly would act on
MODELS = ("nhpp", "separable", "nonseparable", "street")
REGION = shapely.Polygon([(10, 50), (10.06, 50), (10.05, 50.035), (10.005, 50.03)])
CENTRE = (10.04, 50.02)
DISTRICTS = (
    District(FORMULA, shapely.box(9.9, 49.9, 10.025, 50.1)),
    District(MARKUP, shapely.box(10.025, 49.9, 10.2, 50.1)),
)


@cache
def town(year=2021):
    """MARKUP gathers at CENTRE on Friday nights. The other two categories are spread evenly."""
    rng, even, late = np.random.default_rng(year), 1500, 400
    lonlat = np.r_[
        rng.uniform(REGION.bounds[:2], REGION.bounds[2:], (even, 2)),
        rng.normal(CENTRE, 0.002, (late, 2)),
    ]
    first = np.datetime64(f"{year}-01-01")
    fridays = np.busday_offset(first, rng.integers(0, 51, late), "forward", "Fri")
    times = np.r_[
        first + rng.integers(0, 365 * 1440, even).astype("m8[m]"),
        fridays + rng.integers(22 * 60, 25 * 60, late).astype("m8[m]"),
    ]
    table = pd.DataFrame({"time": times, "lon": lonlat[:, 0], "lat": lonlat[:, 1]})
    table["category"] = [*rng.choice([MARKUP, FORMULA, TEMPLATE], even), *[MARKUP] * late]
    table["district"] = np.where(table["lon"] < 10.025, FORMULA, MARKUP)
    table = table[shapely.contains_xy(REGION, lonlat)]
    period = date(year, 1, 1), date(year, 12, 31)
    return Incidents.from_table(table, name=f"{MARKUP} {year}", period=period)


@shared
def town_fit(model="separable", holdout=0.5):
    return crimeclock.fit(
        town(),
        model=model,
        categories=MARKUP,
        region=REGION,
        cell_size=900,
        slot_minutes=120,
        landmarks=[{"name": TEMPLATE, "lon": CENTRE[0], "lat": CENTRE[1], "rho": 0}],
        holdout=holdout,
        max_rounds=1,
        workers=1,
    )


def altered(fit, *, converged=True, simulated=False, **changes):
    """The fit with chains that surely pass, or surely fail, the test of convergence."""
    draws = np.random.default_rng(0).normal(size=(4, 1000))
    draws += 0 if converged else np.arange(4)[:, None]
    posterior = dict.fromkeys(fit.posterior, 1 + draws / 100)
    changes = {"posterior": posterior, "notes": ()} | changes
    return replace(fit, study=replace(fit.study, simulated=simulated), **changes)


def stock(folder):
    """Fill a workspace with next year's town, this year's and its fits. Returns their ids."""
    with Workspace(folder) as workspace:
        later = workspace.add_dataset(town(2022), region=REGION).id
        dataset = workspace.add_dataset(town(), region=REGION).id
        fits = {model: workspace.add_fit(dataset, town_fit(model)).id for model in MODELS}
    return fits | {"dataset": dataset, "later": later}
