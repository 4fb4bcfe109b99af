"""How often the region's 90% range holds, for every busy crime type, before the test year.

python -m benchmarks.forecast.ranges DATA [--jump FACTOR | --late] [--alone]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.forecast.daily import YEAR, busy_series
from benchmarks.table import print_table

QUARTER = 91
WEEKS_AFTER = (1, 2, 3, 4, 6)  # a planted jump
BACKLOG = [0.1, 0.3, 0.45, 0.6, 0.75, 0.85, 0.9, 0.95]  # in the file, from the last day back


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
            rows.append(row | {"weeks since": weeks})
    return rows


def ways_of_being_late(data):
    """The shares reported by each age, of a type and of the others."""
    table = pd.read_csv(data / "sf/sf_2018_layout.csv")
    began, reported = (
        pd.to_datetime(table[f"{name} Datetime"].str[:10]) for name in ("Incident", "Report")
    )
    in_time = (reported - began).dt.days.to_numpy()[:, None] <= np.arange(60)
    ways = {"not at all": ([1], [1]), "by a backlog": (BACKLOG, BACKLOG)}
    for name in "Assault", "Burglary":
        own = table["Incident Category"].to_numpy() == name
        ways[f"as {name.lower()} is"] = in_time[own].mean(axis=0), in_time[~own].mean(axis=0)
    return ways


def from_late_exports(series, ways):
    """Every other week of a year, from counts that lack the reports still to come."""
    start, rng, rows = series.test - YEAR, np.random.default_rng(0), []
    log_scales = series.scales(start, rng)
    for day in range(start, series.test, 14):
        for way, shares in ways.items():
            counts, others = series.counts.copy(), series.others.copy()
            for some, kept in zip((counts, others), shares, strict=True):
                some[day - len(kept) : day] = rng.binomial(some[day - len(kept) : day], kept[::-1])
            exported = replace(series, counts=counts, others=others)
            rows += [row | {"late": way} for row in exported.scored(day, log_scales, [1], rng)]
    return rows


def by_city(scores):
    years = scores.groupby(["city", "name", "year", "ahead"])["held"].mean().unstack()
    header = ["city", "years of a type", "1 wk", "4 wk", "worst, 1 wk", "worst, 4 wk"]
    return header, [
        (city, len(some), *(f"{x:.3f}" for x in (*some.mean(), *some.min())))
        for city, some in [*years.groupby("city"), ("all", years)]
    ]


def by_case(scores, column):
    return [column, "forecasts", "held", "expected over recorded", "RPS"], [
        (case, len(x), *(f"{y:.2f}" for y in (x.held.mean(), x.ratio.median(), x.rps.mean())))
        for case, x in scores.groupby(column, sort=False)
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--jump", type=float, help="plant a lasting change by this factor")
    parser.add_argument("--late", action="store_true", help="take late reports out")
    parser.add_argument("--alone", action="store_true", help="hide the other crime types")
    options = parser.parse_args()
    score, table = weekly, by_city
    if options.jump:
        score = partial(after_jumps, factor=options.jump)
        table = partial(by_case, column="weeks since")
    elif options.late:
        score = partial(from_late_exports, ways=ways_of_being_late(options.data))
        table = partial(by_case, column="late")
    series = [one.alone() if options.alone else one for one in busy_series(options.data)]
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        rows = [row for some in pool.map(score, series) for row in some]
    print_table(*table(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
