"""Time and memory of `crimeclock fit --model street` on two cores, from start to written file.

python -m benchmarks.street.speed DATA [--case NAME]...
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.table import print_table

HEADER = (
    "case; incidents; cells; converged; smallest ESS; worst R-hat; seconds; CPU seconds; "
    "CPU a cell, over the first row's; peak memory, MB; file, MB"
)


def cases(data):
    city = [data / "sf/sf_2012.csv.gz", "--region", data / "sf/outline.geojson"]
    return {
        "San Francisco, assault": [*city, "--category", "ASSAULT", "--cell-size", 200],
        "San Francisco, drugs": [*city, "--category", "DRUG/NARCOTIC", "--cell-size", 200],
        "San Francisco, everything": [*city, "--cell-size", 200],
        "Chicago, everything": [data / "cities/chicago.csv", "--cell-size", 200],
    }


def watch(process):
    """The CPU seconds and the peak resident bytes of a process and its children together."""
    cpu, peak = {}, 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
        time.sleep(0.1)
    return sum(cpu.values()), peak


def measure(arguments):
    with tempfile.TemporaryDirectory() as folder:
        out, printed = Path(folder, "fit.nc"), Path(folder, "summary.json")
        command = [sys.executable, "-m", "crimeclock_frontend", "fit", *arguments]
        command += ["--model", "street", "--workers", 2, "--json", "--out", out]
        started = time.perf_counter()
        with printed.open("w") as stdout:
            process = psutil.Popen(list(map(str, command)), stdout=stdout)
            cpu, peak = watch(process)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        seconds = time.perf_counter() - started
        return json.loads(printed.read_text()), seconds, cpu, peak, out.stat().st_size


def rows(chosen):
    first = None
    for name, arguments in chosen.items():
        fit, seconds, cpu, peak, size = measure(arguments)
        first = first or cpu / fit["cells"]
        estimates = fit["parameters"].values()
        yield [
            name,
            f"{fit['events']:,}",
            f"{fit['cells']:,}",
            "yes" if fit["converged"] else "NO",
            f"{min(one['ess'] for one in estimates):.0f}",
            f"{max(one['r_hat'] for one in estimates):.3f}",
            f"{seconds:.0f}",
            f"{cpu:.0f}",
            f"{cpu / fit['cells'] / first:.1f}",
            f"{peak / 1e6:,.0f}",
            f"{size / 1e6:.0f}",
        ]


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
    print_table(HEADER.split("; "), rows(chosen))


if __name__ == "__main__":
    main()
