"""`crimeclock fit` on San Francisco 2012, from its start to a converged file.

python -m benchmarks.fits DATA TABLE... [--seeds N]
"""

import argparse
import tempfile
from pathlib import Path

import crimeclock
from benchmarks.commands import FIT_HEADER, fit_columns, measure_fit, san_francisco
from benchmarks.table import print_table
from crimeclock.simulation.writing import write_incidents

CRIME_TYPES = {
    "assault": ["ASSAULT"],
    "burglary and robbery": ["BURGLARY", "ROBBERY"],
    "drugs": ["DRUG/NARCOTIC"],
}
LANDMARKS = ["--landmark", "Union Square=-122.408,37.784", "--landmark", "BART=-122.419,37.764"]
SUBREGION = ["--region=-122.4455,37.7515,-122.392,37.794", "--cell-size", 590]


def _each_type(data, label, *options):
    for name, categories in CRIME_TYPES.items():
        yield f"{label}, {name}", [*san_francisco(data, *categories), "--cell-size", 780, *options]


def separable(data):
    assault = [*san_francisco(data, "ASSAULT"), "--cell-size", 780]
    yield "NHPP, assault", [*assault, "--model", "nhpp"]
    yield "NHPP, assault, two landmarks", [*assault, "--model", "nhpp", *LANDMARKS]
    yield from _each_type(data, "separable")


def nonseparable(data):
    yield from _each_type(data, "city", "--model", "nonseparable")
    yield from _each_type(data, "subregion", "--model", "nonseparable", *SUBREGION)


def cells(data):
    for metres in (1650, 770, 362, 232):
        yield f"{metres} m", [*san_francisco(data, "ASSAULT"), "--cell-size", metres]


def events(data):
    """Drawn from a fit to the real assaults."""
    region = data / "sf/outline.geojson"
    fit = crimeclock.fit(data / "sf/sf_2012.csv.gz", categories="ASSAULT", region=region)
    with tempfile.TemporaryDirectory() as folder:
        for count in (10_000, 100_000, 1_000_000):
            write_incidents(
                crimeclock.simulate(fit, events=count), path := Path(folder, "made.csv")
            )
            yield f"{count:,} expected", [path, "--region", region, "--cell-size", 780]


def workers(data):
    for count in (1, 2):
        yield count, [*san_francisco(data, "ASSAULT"), "--cell-size", 780, "--workers", count]


TABLES = {table.__name__: table for table in (separable, nonseparable, cells, events, workers)}


def median_run(arguments, seeds):
    runs = [measure_fit(*arguments, "--seed", seed) for seed in range(seeds)]
    runs.sort(key=lambda usage: usage.seconds)
    spread = [f"{runs[0].seconds:.1f} to {runs[-1].seconds:.1f}"] if seeds > 1 else []
    return [*fit_columns(runs[seeds // 2]), *spread]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--seeds", type=int, default=1, help="the median run is shown")
    options = parser.parse_args()
    spread = ["seconds, all seeds"] if options.seeds > 1 else []
    for name in options.tables:
        cases = TABLES[name](options.data)
        rows = ([label, *median_run(arguments, options.seeds)] for label, arguments in cases)
        print_table([name, *FIT_HEADER.split("; "), *spread], rows)
        print()


if __name__ == "__main__":
    main()
