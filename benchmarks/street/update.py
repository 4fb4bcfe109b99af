"""Bringing a fit of San Francisco's assaults up to date, beside fitting the same days afresh.

python -m benchmarks.street.update DATA [--years N] [--seeds N]
"""

import argparse
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import crimeclock
from benchmarks.table import print_table

HEADER = (
    "seed; days added; hours kept; converged; fresh, seconds; update, seconds; ratio; "
    "Saturday night's cells, sds from the fresh fit's; next week, fresh; next week, updated"
)
LAST = date(2012, 12, 31)


def timed(*arguments, **choices):
    started = time.perf_counter()
    fit = crimeclock.fit(*arguments, workers=2, **choices)
    return fit, time.perf_counter() - started


def gap(one, other):
    """The root mean square over the cells."""
    night = one.study.clock.window(22, 3, ["Sat"])
    mine, theirs = one.cell_counts(night), other.cell_counts(night)
    return np.sqrt(np.mean((mine.mean(axis=0) - theirs.mean(axis=0)) ** 2 / theirs.var(axis=0)))


def next_week(fit):
    found = crimeclock.forecast(fit)
    return f"{found.expected:.0f} ({found.low} to {found.high})"


def rows(incidents, choices, seeds, steps):
    for seed in range(seeds):
        fresh, seconds = timed(incidents, seed=seed, **choices)
        for days in steps:
            old, _ = timed(incidents, seed=seed + seeds, end=LAST - timedelta(days), **choices)
            new, took = timed(incidents, update=old)
            marks = np.array_equal(new.surface.tilt, old.surface.tilt), new.converged
            figures = (
                f"{seconds:.1f}",
                f"{took:.1f}",
                f"{took / seconds:.2f}",
                f"{gap(new, fresh):.2f}",
                *map(next_week, (fresh, new)),
            )
            yield [seed, days, *("yes" if mark else "no" for mark in marks), *figures]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--years", type=int, default=3, choices=range(1, 7))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--days", type=int, nargs="+", default=[7, 56], help="that are added")
    options = parser.parse_args()
    incidents = crimeclock.read_incidents(options.data / "years/san_francisco.parquet")
    choices = {
        "model": "street",
        "categories": "ASSAULT",
        "region": options.data / "sf/outline.geojson",
        "start": date(LAST.year + 1 - options.years, 1, 1),
    }
    print_table(HEADER.split("; "), rows(incidents, choices, options.seeds, options.days))


if __name__ == "__main__":
    main()
