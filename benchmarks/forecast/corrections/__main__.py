"""Switches each of the calendar's corrections off in turn, before the test year.

Each figure is what is lost without it, with a standard error from the spread between series.
"""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.forecast.corrections import maps, totals
from benchmarks.forecast.daily import busy_series
from benchmarks.forecast.ranges import ways_of_being_late
from benchmarks.forecast.series import SERIES, run_of
from benchmarks.table import print_table

LOSSES = {
    "RPS": lambda on, off: 100 * (off / on - 1),  # percent
    "interval score": lambda on, off: 100 * (off / on - 1),
    "held": lambda on, off: 100 * (on - off),  # points
    "found": lambda on, off: 100 * (on - off),
    "log gain": lambda on, off: 1000 * (on - off),  # thousandths
}


def print_losses(rows_by_series):
    table = pd.DataFrame(
        (name, case, score, series, on[score], off[score])
        for series, rows in enumerate(rows_by_series)
        for name, case, on, off in rows
        for score in on
    )
    lines = {}
    for (name, case, score), some in table.groupby([0, 1, 2], sort=False):
        means = some.groupby(3)[[4, 5]].mean()
        losses = LOSSES[score](means[4], means[5])
        line = lines.setdefault((name, case, len(some)), [])
        line.append(f"{score} {losses.mean():+.2f} ± {losses.sem():.2f}")
    print_table(
        ["without", "case", "pairs", "lost"],
        ((*key, "; ".join(lines[key])) for key in sorted(lines)),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    delays = ways_of_being_late(data)["as burglary is"]
    print_losses(totals.rows_of(series, delays) for series in busy_series(data))
    print()
    print_losses(maps.rows_of(run_of(data, name, years_back=1)) for name in SERIES)


if __name__ == "__main__":
    main()
