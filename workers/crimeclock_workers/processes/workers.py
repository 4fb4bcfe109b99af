"""The worker processes of one machine."""

import sys

from crimeclock.sampling.pool import ONE_THREAD, usable_cores
from crimeclock_workers.processes.children import Child

_MOST = 8  # the parts of a street fit keep more busy only at first, and each takes memory


def usual_workers() -> int:
    """One for each core, up to what one fit can keep busy."""
    return min(usable_cores(), _MOST)


def worker_processes(broker_url: str, count: int) -> list[Child]:
    # -P: a file in the current folder cannot stand in for a module.
    command = [sys.executable, "-P", "-m", "crimeclock_workers.jobs.worker"]
    # Other users of the machine can read a command line, and the URL may hold a password.
    environment = ONE_THREAD | {"CRIMECLOCK_BROKER": broker_url}
    return [Child("worker", command, environment) for _ in range(count)]
