"""How often a sheet has a mark when the weeks are shuffled, so that any mark is false.

python -m benchmarks.weekly.marks DATA [SHUFFLES]
"""

import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

import crimeclock
from benchmarks.table import print_table
from crimeclock.city.city import City

CITIES = {"San Francisco": "san_francisco", "St Louis": "st_louis"}


def shuffled(incidents, rng):
    """Whole weeks, counted back from the last day, change places."""
    first, last = incidents.period
    weeks = ((last - first).days + 1) // 7
    week = (np.datetime64(last) - incidents.table["time"].to_numpy().astype("M8[D]")).astype(
        int
    ) // 7
    table, week = (x[(week >= 0) & (week < weeks)] for x in (incidents.table, week))
    moved = (7 * (week - rng.permutation(weeks)[week])).astype("m8[D]")
    table = table.assign(time=table["time"] + moved).reset_index(drop=True)
    return replace(incidents, table=table, period=(last - timedelta(7 * weeks - 1), last))


def until(incidents, last, days):
    first = last - timedelta(days - 1)
    table = incidents.table[incidents.table["time"].between(str(first), f"{last} 23:59:59")]
    return replace(incidents, table=table.reset_index(drop=True), period=(first, last))


def rows(data, shuffles):
    rng = np.random.default_rng(0)
    for name, file in CITIES.items():
        whole = crimeclock.read_incidents(data / f"years/{file}.parquet")
        districts = City(whole).districts
        for back in (365 * 3 + 100, 365 + 200, 10):
            last = whole.period[1] - timedelta(back)
            incidents = until(whole, last, 7 * 105)
            real = crimeclock.sheet(incidents, districts=districts)
            false = [
                sum(bool(one.mark) for one in sheet.figures)
                for _ in range(shuffles)
                for sheet in [crimeclock.sheet(shuffled(incidents, rng), districts=districts)]
            ]
            marks = sum(bool(one.mark) for one in real.figures)
            any_false = f"{np.count_nonzero(false)} of {shuffles}"
            yield name, last, len(real.figures), marks, any_false, f"{np.mean(false):.2f}"


if __name__ == "__main__":
    header = "city; week to; figures; marks; shuffled sheets with a mark; marks a shuffled sheet"
    print_table(header.split("; "), rows(Path(sys.argv[1]), int([*sys.argv, 50][2])))
