"""How often the region's 90% range holds, for every busy crime type, before the test year.

python -m benchmarks.forecast.ranges DATA [--jump FACTOR]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.forecast.series import CITIES
from benchmarks.table import print_table
from crimeclock import read_incidents
from crimeclock.day_counts import DayCounts
from crimeclock.models.street.calendar.ranges import Counts
from crimeclock.models.street.calendar.totals.model import Totals
from crimeclock.models.street.calendar.totals.updating import updated
from crimeclock.models.street.calendar.totals.warmup import warm_up

YEAR, QUARTER = 364, 91
LEAST_INCIDENTS = 900  # in the year before the test year
WEEKS_AFTER = (1, 2, 3, 4, 6)  # a planted jump


@dataclass(frozen=True)
class Series:
    city: str
    name: str
    first_day: int
    counts: np.ndarray
    test: int  # the test year's first day

    def before(self, day):
        minutes = np.repeat(1440 * np.arange(day), self.counts[:day])
        known = {"days": day, "covered": np.ones(day, bool), "first_day": self.first_day}
        return Totals.of(SimpleNamespace(own=DayCounts.of(minutes, 0 * minutes), **known))

    def scales(self, day, rng):
        return warm_up(self.before(day), rng, lambda: None)[1].run(160, rng, lambda: None)[0]

    def scored(self, day, log_scales, weeks_ahead, rng):
        draws = updated(self.before(day), log_scales, rng)
        rates = draws.ahead(self.first_day + day - 1, 7 * max(weeks_ahead), rng)
        for weeks in weeks_ahead:
            week = slice(7 * weeks - 7, 7 * weeks)
            recorded, means = self.counts[day:][week].sum(), draws.summed(rates[:, week], rng)
            low, high = Counts(0, rng.poisson(means)).range
            found = {"held": low <= recorded <= high, "ratio": means.mean() / max(recorded, 1)}
            yield found | {"city": self.city, "name": self.name, "ahead": weeks}


def busy_series(data):
    for city, (file, *_, test) in CITIES.items():
        incidents = read_incidents(data / f"years/{file}.parquet")
        first, table = (
            incidents.period[0],
            incidents.table.drop_duplicates(["incident", "category"]),
        )
        for name, rows in table.groupby("category", observed=True):
            counts = np.bincount((rows["time"] - pd.Timestamp(first)).dt.days)
            series = Series(city, name, first.toordinal(), counts, (test - first).days)
            if counts[series.test - YEAR : series.test].sum() >= LEAST_INCIDENTS:
                yield series


def weekly(series):
    """Every origin after the first year, with the scales sampled again each quarter."""
    earlier = range(series.test - YEAR, YEAR - 7, -YEAR)
    rng, rows = np.random.default_rng(0), []
    for start in earlier:
        for day in range(start, start + YEAR, 7):
            if (day - start) % QUARTER == 0:
                log_scales = series.scales(day, rng)
            ahead = [weeks for weeks in (1, 4) if day + 7 * weeks <= start + YEAR]
            rows += [row | {"year": start} for row in series.scored(day, log_scales, ahead, rng)]
    return rows


def after_jumps(series, factor):
    """Thinning the days on one side of a date plants a lasting rise or fall."""
    rng, rows = np.random.default_rng([series.first_day, series.counts[: series.test].sum()]), []
    for day in series.test - rng.integers(50, 2 * YEAR, 4):
        kept = np.where(np.arange(len(series.counts)) < day, 1, factor) / max(factor, 1)
        jumped = replace(series, counts=rng.binomial(series.counts, kept))
        log_scales = jumped.scales(day, rng)
        for weeks in WEEKS_AFTER:
            (row,) = jumped.scored(day + 7 * weeks, log_scales, [1], rng)
            rows.append(row | {"after": weeks})
    return rows


def by_city(scores):
    years = scores.groupby(["city", "name", "year", "ahead"])["held"].mean().unstack()
    for city, some in [*years.groupby("city"), ("all", years)]:
        yield city, len(some), *(f"{x:.3f}" for x in (*some.mean(), *some.min()))


def by_week(scores):
    for weeks, some in scores.groupby("after"):
        yield weeks, len(some), f"{some['held'].mean():.2f}", f"{some['ratio'].median():.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--jump", type=float, help="plant a lasting change by this factor")
    options = parser.parse_args()
    if options.jump:
        score, table = partial(after_jumps, factor=options.jump), by_week
        header = ["weeks since", "forecasts", "held", "expected over recorded"]
    else:
        score, table = weekly, by_city
        header = ["city", "years of a type", "1 wk", "4 wk", "worst, 1 wk", "worst, 4 wk"]
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        rows = [row for some in pool.map(score, busy_series(options.data)) for row in some]
    print_table(header, table(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
