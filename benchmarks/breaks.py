"""python -m benchmarks.breaks DATA: breaks planted in San Francisco's 2012, and those found."""

import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.table import print_table
from crimeclock import read_incidents
from crimeclock.incidents.coverage.breaks import Breaks

PERIOD = date(2012, 1, 1), date(2012, 12, 31)


def near(day, other):
    return abs((day - other).days) <= 14


def trials(table, rng):
    """For each kind of break: the table with one, and what says that it was found."""
    day = PERIOD[0] + timedelta(int(rng.integers(60, 300)))
    since, last_days = (table["time"] >= str(x) for x in (day, PERIOD[1] - timedelta(4)))
    kind = rng.choice(table["category"].value_counts().index[:8])
    one = rng.choice(table["district"].value_counts().index[:10])
    inside = table[table["district"] == one]
    others = table[table["district"] != one]
    km = np.hypot(others["lon"] - inside["lon"].median(), others["lat"] - inside["lat"].median())
    taken = (table["district"] == one) & (table["lat"] > inside["lat"].quantile(0.7))

    def with_label(column, rows, name):
        return table.assign(**{column: pd.Categorical(table[column].astype(str).mask(rows, name))})

    def is_renamed(found):
        return [rename[:2] for rename in found.renames] == [(kind, "NEW")]

    yield "None", table, lambda found: not found.warnings
    yield (
        "Three days skipped",
        table[~since | (table["time"] >= str(day + timedelta(3)))],
        lambda found: found.gaps == ((day, day + timedelta(2)),),
    )
    own = table["category"] == kind
    yield "A category renamed", with_label("category", own & since, "NEW"), is_renamed
    yield (
        "The same, five days before the end",
        with_label("category", own & last_days, "NEW"),
        is_renamed,
    )
    yield (
        "A district stops",
        table[~(since & (table["district"] == one))],
        lambda found: (
            [(x.name, near(x.days[0], day)) for x in found.stops] == [(one, True)]
            and not found.border_notes
        ),
    )
    yield (
        "Three tenths of a district change hands",
        with_label("district", taken & since, others.loc[km.idxmin(), "district"]),
        lambda found: bool(found.border_notes) and not found.stops,
    )


def main():
    whole = read_incidents(Path(sys.argv[1]) / "sf/sf_2012.csv.gz").table
    whole, sizes, rng = (
        whole[["time", "timed", "lon", "lat", "category", "district"]],
        (2000, 10_000, 50_000),
        np.random.default_rng(0),
    )
    right = {}
    for size in sizes:
        for _ in range(20):
            for name, table, is_found in trials(whole.sample(size, random_state=rng), rng):
                right.setdefault(name, dict.fromkeys(sizes, 0))[size] += is_found(
                    Breaks(table, PERIOD)
                )
    heads = ["break planted", *(f"{size:,} rows" for size in sizes)]
    print_table(heads, ([name, *found.values()] for name, found in right.items()))


if __name__ == "__main__":
    main()
