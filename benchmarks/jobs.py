"""How long a user of the dashboard waits: for a first map, for the fit, and for a cancel.

    python -m benchmarks.jobs sf_2012.csv.gz outline.geojson

The broker and the workers are the real ones. The twin is the same fit on the library's own
processes, with no broker, checkpoints, provisional maps or file.
"""

import argparse
import statistics
import tempfile
import time

from benchmarks.table import print_table
from crimeclock import read_incidents
from crimeclock.city.shapes import read_region
from crimeclock.fitting.build import build_study
from crimeclock.fitting.local import finish
from crimeclock.fitting.sketch import NOTE
from crimeclock.sampling.pool import batch_runner
from crimeclock.simulation.geography import LANDMARKS
from crimeclock.spec import make_spec
from crimeclock_workers.service import running_jobs
from crimeclock_workers.store.workspace import Workspace
from tests.support.product import wait_until

WORKERS = 2
CASES = {
    "NHPP, two landmarks": {"model": "nhpp", "landmarks": LANDMARKS},
    "separable": {"model": "separable"},
    "separable, two landmarks": {"model": "separable", "landmarks": LANDMARKS},
    "street, 200 m": {"model": "street", "cell_size": 200},
}


def seconds_until(condition, started):
    wait_until(condition, "the benchmark's fit")
    return time.perf_counter() - started


def time_job(workspace, dataset, spec):
    """Seconds from submitting to the first map, to the model's own first, and to the end."""
    started = time.perf_counter()
    job = workspace.submit(dataset, spec).id
    first_map = seconds_until(lambda: workspace.fit(job), started)
    own_map = seconds_until(lambda: (fit := workspace.fit(job)) and NOTE not in fit.notes, started)
    done = seconds_until(lambda: not workspace.job(job).active, started)
    assert workspace.job(job).converged, workspace.job(job)
    workspace.delete_job(job)
    return first_map, own_map, done


def time_cancel(workspace, dataset, spec, after=0):
    """Seconds from cancelling until the server hears that no worker has a task."""
    job = workspace.submit(dataset, spec).id
    wait_until(lambda: workspace.health().busy or not workspace.job(job).active, "a busy worker")
    time.sleep(after)
    started = time.perf_counter()
    workspace.cancel(job)
    stopped = seconds_until(lambda: not workspace.health().busy, started)
    workspace.delete_job(job)
    wait_until(lambda: workspace.health().workers == WORKERS, "the workers")
    return stopped


def rows(incidents, region, repeats):
    with (
        tempfile.TemporaryDirectory() as folder,
        Workspace(folder) as workspace,
        running_jobs(workspace, None, WORKERS),
        batch_runner(WORKERS) as run_batch,
    ):
        dataset = workspace.add_dataset(incidents).id
        wait_until(lambda: workspace.health().workers == WORKERS, "the workers")
        for name, choices in CASES.items():
            spec = make_spec(categories=["ASSAULT"], region=region, **{"cell_size": 780} | choices)
            times = []
            for _ in range(repeats):
                stages = time_job(workspace, dataset, spec)
                started = time.perf_counter()
                finish(build_study(incidents, spec), run_batch)
                twin = time.perf_counter() - started
                times.append((*stages, twin, time_cancel(workspace, dataset, spec)))
            medians = [statistics.median(each) for each in zip(*times, strict=True)]
            seconds = [f"{value:.1f} s" for value in medians]
            yield name, *seconds[:4], f"{medians[2] / medians[3]:.2f}", seconds[4]
        # Here one step of linear algebra takes seconds, and the worker cannot look up from it.
        largest = make_spec(categories=["ASSAULT"], region=region, cell_size=235)
        cancel = time_cancel(workspace, dataset, largest, after=3)
        yield "separable at 235 m, cancelled early", *[""] * 5, f"{cancel:.1f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("incidents")
    parser.add_argument("region")
    parser.add_argument("--repeats", type=int, default=1, help="the table shows their median")
    given = parser.parse_args()
    region = read_region(given.region).__geo_interface__
    print_table(
        ["assault, 780 m", "first map", "model's own", "stored", "no broker", "ratio", "cancel"],
        rows(read_incidents(given.incidents), region, given.repeats),
    )


if __name__ == "__main__":
    main()
