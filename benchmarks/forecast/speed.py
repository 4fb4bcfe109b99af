"""A forecast, a scan and a year's backtest of San Francisco's assaults, each a whole command.

python -m benchmarks.forecast.speed DATA [--fit FIT.nc]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.commands import measure_crimeclock
from benchmarks.table import print_table

MOST_MB = 2000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--fit", type=Path, help="keeps the six years' fit between runs")
    options = parser.parse_args()
    source = [options.data / "years/san_francisco.parquet", "--model", "street", "--workers", 2]
    source += ["--category", "ASSAULT", "--region", options.data / "sf/outline.geojson"]
    districts = ["--districts", options.data / "sf/districts.geojson"]
    with tempfile.TemporaryDirectory() as folder:
        fit = options.fit or Path(folder) / "fit.nc"
        if not fit.exists():
            measure_crimeclock("fit", *source, "--out", fit)
        shift = ["--days", 366, "--weekday", "Fri,Sat", "--hours", "22-4"]
        commands = {
            "forecast of a week": (3, ["forecast", fit, *districts]),
            "forecast of a year's weekend nights": (3, ["forecast", fit, *districts, *shift]),
            "changes": (3, ["changes", fit, *districts]),
            "backtest of 52 weeks": (
                360,
                ["backtest", *source, *districts, "--from", "2012-01-03"],
            ),
        }
        used = {
            name: (most, measure_crimeclock(*words)) for name, (most, words) in commands.items()
        }
    print_table(
        ["command", "seconds", "allowed", "CPU seconds", "MB in all"],
        (
            (name, f"{x.seconds:.1f}", most, f"{x.cpu_seconds:.1f}", f"{x.total_mb:.0f}")
            for name, (most, x) in used.items()
        ),
    )
    sys.exit(any(x.seconds > most or x.total_mb > MOST_MB for most, x in used.values()))


if __name__ == "__main__":
    main()
