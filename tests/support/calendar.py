"""A small town with seasons, for the calendar's tests."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import mapping

import crimeclock
from benchmarks.calibration.harness import sample
from crimeclock.city.districts import District
from crimeclock.fitting.build import build_study
from crimeclock.incidents import Incidents
from crimeclock.spec import make_spec
from crimeclock.street.calendar.setting import calendar_engines, history_of
from crimeclock.street.engine import StreetEngine
from crimeclock.street.setting import problem_of
from tests.support.shared import shared

WEST, SOUTH, EAST, NORTH = -122.45, 37.75, -122.41, 37.78  # about 3.4 km square
TOWN = shapely.box(WEST, SOUTH, EAST, NORTH)
HALVES = (
    District("West", shapely.box(WEST, SOUTH, -122.43, NORTH)),
    District("East", shapely.box(-122.43, SOUTH, EAST, NORTH)),
)
FIRST, LAST = date(2010, 3, 1), date(2012, 6, 30)
BAR, QUIET_CORNER = (-122.442, 37.757), (-122.417, 37.774)
SPEC = make_spec(
    model="street", categories=["drugs"], region=mapping(TOWN), cell_size=300, slot_minutes=120
)


def true_rate(day):
    """Incidents a day: most in July, and a fifth of them on Saturday night at the bar."""
    season = np.exp(0.3 * np.cos(2 * np.pi * (day.timetuple().tm_yday - 196) / 365))
    return 12 * season * (1.5 if day.weekday() == 5 else 1) * (2 if day.day == 1 else 1)


def rows(rng, days, places, category="drugs", hours=(0, 24)):
    minutes = rng.integers(60 * hours[0], 60 * hours[1], len(days)).astype("timedelta64[m]")
    time = np.array(days, "datetime64[D]") + minutes
    return pd.DataFrame(
        {"time": time, "lon": places[:, 0], "lat": places[:, 1], "category": category}
    )


def town_table(seed=0, first=FIRST, last=LAST):
    rng = np.random.default_rng(seed)
    dates = [first + timedelta(n) for n in range((last - first).days + 1)]
    days = np.repeat(dates, rng.poisson([true_rate(day) for day in dates]))
    at_bar = np.array([day.weekday() == 5 for day in days]) & (rng.random(len(days)) < 1 / 3)
    anywhere = rng.uniform((WEST, SOUTH), (EAST, NORTH), (2, len(days), 2))
    parts = [
        rows(rng, days[~at_bar], anywhere[0][~at_bar]),
        rows(rng, days[at_bar], rng.normal(BAR, 0.001, (at_bar.sum(), 2)), hours=(20, 24)),
        rows(rng, days[::2], anywhere[1][::2], "noise"),
    ]
    return pd.concat(parts, ignore_index=True)


def with_cluster(table, count=18, last=LAST, days=12):
    rng = np.random.default_rng(1)
    when = [last - timedelta(int(n)) for n in rng.integers(days, size=count)]
    return pd.concat([table, rows(rng, when, rng.normal(QUIET_CORNER, 0.0007, (count, 2)))])


def short_of_reports(table, last=LAST):
    """The last five days keep from 85% down to 15% of their rows."""
    age = (np.datetime64(last) - table["time"].to_numpy().astype("datetime64[D]")).astype(int)
    return table[np.random.default_rng(2).random(len(table)) < 0.15 + 0.175 * age]


def as_incidents(table, period=(FIRST, LAST), gaps=()):
    return Incidents.from_table(table, period=period, gaps=gaps)


def town_history(table, **more):
    return history_of(build_study(as_incidents(table, **more), SPEC))


@shared
def town_fit():
    """With a cluster in the last 12 days."""
    return crimeclock.fit(as_incidents(with_cluster(town_table())), SPEC, workers=1, max_rounds=1)


def fitted(table, **more):
    """The town's fit, with the study and the calendar of other rows. The rest would cost most."""
    study = build_study(as_incidents(table, **more), SPEC)
    return replace(town_fit(), study=study, calendar=sampled_calendar(study))


def sampled_calendar(study):
    engine = StreetEngine(problem_of(study), calendar_engines(study), only=())
    return engine.calendar(sample(engine, 0).kept())
