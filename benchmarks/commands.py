"""The time and memory of a whole command, from its start to its exit."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Usage:
    printed: dict  # the command's JSON
    seconds: float
    cpu_seconds: float  # of all its processes
    largest_mb: float  # peak memory of the largest process
    total_mb: float  # and of all together


def checked_out(name, folder):
    if Path(name).is_dir():
        return Path(name).resolve()
    archive = subprocess.run(["git", "archive", name], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return Path(folder)


def measure(*arguments, source=None):
    """Runs `python -m ARGUMENTS`, which must print JSON. `source` is another checkout."""
    folders = [str(source / name) for name in ("backend", "workers", "frontend")] if source else []
    environment = os.environ | ({"PYTHONPATH": os.pathsep.join(folders)} if source else {})
    command = [sys.executable, "-m", *map(str, arguments)]
    cpu, largest, total, started = {}, 0, 0, time.perf_counter()
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        process = psutil.Popen(command, stdout=output, stderr=errors, env=environment)
        while True:
            with suppress(psutil.TimeoutExpired):
                code = process.wait(0.1)
                break
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                sizes = [member.memory_info().rss for member in family]
                largest, total = max(largest, *sizes), max(total, sum(sizes))
                cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
        seconds = time.perf_counter() - started
        output.seek(0), errors.seek(0)
        if code:
            raise subprocess.SubprocessError(f"{command} failed:\n{errors.read().decode()}")
        return Usage(json.load(output), seconds, sum(cpu.values()), largest / 1e6, total / 1e6)


def measure_crimeclock(*arguments, source=None):
    return measure("crimeclock_frontend", *arguments, "--json", source=source)


def measure_fit(*arguments, source=None):
    with tempfile.TemporaryDirectory() as folder:
        return measure_crimeclock("fit", *arguments, "--out", Path(folder, "fit.nc"), source=source)


def san_francisco(data, *categories):
    """The arguments that choose a crime type of 2012, on the city's outline."""
    chosen = [word for name in categories for word in ("--category", name)]
    return [data / "sf/sf_2012.csv.gz", "--region", data / "sf/outline.geojson", *chosen]


FIT_HEADER = "events; cells; converged; ESS; R-hat; seconds; CPU seconds; ESS a CPU second; peak MB"


def fit_columns(usage):
    """The smallest ESS, the largest R-hat, and the peak memory of the largest process."""
    fit = usage.printed
    ess = min(one["ess"] for one in fit["parameters"].values())
    return [
        f"{fit['events']:,}",
        f"{fit['cells']:,}",
        "yes" if fit["converged"] else "NO",
        f"{ess:.0f}",
        f"{max(one['r_hat'] for one in fit['parameters'].values()):.3f}",
        f"{usage.seconds:.1f}",
        f"{usage.cpu_seconds:.1f}",
        f"{ess / usage.cpu_seconds:.3g}",
        f"{usage.largest_mb:,.0f}",
    ]
