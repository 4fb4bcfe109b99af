"""Time and memory of `crimeclock fit --model street` on two cores, from start to written file.

python -m benchmarks.street.speed DATA [--case NAME]...
"""

import argparse
from pathlib import Path

from benchmarks.commands import FIT_HEADER, fit_columns, measure_fit, san_francisco
from benchmarks.table import print_table


def cases(data):
    return {
        "San Francisco, assault": san_francisco(data, "ASSAULT"),
        "San Francisco, drugs": san_francisco(data, "DRUG/NARCOTIC"),
        "Chicago, everything": [data / "cities/chicago.csv"],
    }


def rows(chosen):
    for name, arguments in chosen.items():
        usage = measure_fit(*arguments, "--model", "street", "--cell-size", 200, "--workers", 2)
        yield [name, *fit_columns(usage), f"{usage.total_mb:,.0f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--case", action="append", help="only those with this in their names")
    options = parser.parse_args()
    chosen = {
        name: arguments
        for name, arguments in cases(options.data).items()
        if any(word.lower() in name.lower() for word in options.case or [""])
    }
    print_table(["case", *FIT_HEADER.split("; "), "all processes, MB"], rows(chosen))


if __name__ == "__main__":
    main()
