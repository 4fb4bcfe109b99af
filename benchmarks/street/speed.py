"""Time and memory of `crimeclock fit --model street` on two cores, from start to written file.

python -m benchmarks.street.speed DATA [--case NAME]... [--seeds N] [--against COMMIT|FOLDER]

With --against, the other source runs the same command just before each of ours.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.commands import FIT_HEADER, checked_out, fit_columns, measure_fit, san_francisco
from benchmarks.table import print_table

BESIDE = ["the other's seconds", "ratio", "ratio, all seeds"]


def cases(data):
    years = [data / "years/san_francisco.parquet", "--region", data / "sf/outline.geojson"]
    return {
        "assault": san_francisco(data, "ASSAULT"),
        "burglary and robbery": san_francisco(data, "BURGLARY", "ROBBERY"),
        "drugs": san_francisco(data, "DRUG/NARCOTIC"),
        "prostitution": san_francisco(data, "PROSTITUTION"),
        "larceny, six years": [*years, "--category", "LARCENY/THEFT"],
        "Chicago, everything": [data / "cities/chicago.csv"],
    }


def row(name, arguments, seeds, other):
    """The figures of the seed whose time is the median."""
    ours, theirs = [], []
    for seed in range(seeds):
        command = (
            *arguments,
            "--model",
            "street",
            "--cell-size",
            200,
            "--workers",
            2,
            "--seed",
            seed,
        )
        theirs += [measure_fit(*command, source=other).seconds] if other else []
        ours.append(measure_fit(*command))
    middle = sorted(ours, key=lambda usage: usage.seconds)[len(ours) // 2]
    shown = next((usage for usage in ours if not usage.printed["converged"]), middle)
    found = [name, *fit_columns(shown), f"{shown.total_mb:,.0f}"]
    if not other:
        return found
    ratios = [usage.seconds / seconds for usage, seconds in zip(ours, theirs, strict=True)]
    overall = sum(usage.seconds for usage in ours) / sum(theirs)
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return [*found, f"{median(theirs):.1f}", f"{overall:.2f}", spread]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--case", action="append", help="only those with this in their names")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--against", help="a commit, or a folder that holds another checkout")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        other = options.against and checked_out(options.against, folder)
        rows = (
            row(name, arguments, options.seeds, other)
            for name, arguments in cases(options.data).items()
            if any(word.lower() in name.lower() for word in options.case or [""])
        )
        header = ["case", *FIT_HEADER.split("; "), "all processes, MB"]
        print_table(header + BESIDE * bool(other), rows)


if __name__ == "__main__":
    main()
