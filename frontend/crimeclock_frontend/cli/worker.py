"""`crimeclock worker`"""

import sys
import time
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock_frontend.server.stopping import until_stopped

if TYPE_CHECKING:
    from crimeclock_workers.broker.base import Broker


def command(
    broker: Annotated[
        str,
        typer.Option(
            metavar="URL",
            envvar="CRIMECLOCK_BROKER",
            help="The broker that the server uses: redis://:PASSWORD@HOST:PORT.",
        ),
    ],
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=256,
            envvar="CRIMECLOCK_WORKERS",
            help="Worker processes. Default: one for each core, up to 8.",
        ),
    ] = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check", help="Start nothing: exit 0 if a worker here is in touch with the broker."
        ),
    ] = False,
) -> None:
    """Run fits for a server, which may be on another machine."""
    from crimeclock_workers.broker import open_broker
    from crimeclock_workers.processes.children import kept_alive
    from crimeclock_workers.processes.logs import start_logging
    from crimeclock_workers.processes.workers import usual_workers, worker_processes

    start_logging()
    opened = open_broker(broker)
    if check:
        raise typer.Exit(_report_health(opened))
    count = workers or usual_workers()
    with until_stopped():
        opened.check()
        with kept_alive(worker_processes(broker, count)):
            print(f"Workers for {opened.address}: {count}. Ctrl-C stops them.", file=sys.stderr)
            while True:
                time.sleep(1)


def _report_health(broker: "Broker") -> int:
    from crimeclock_workers.broker.base import BrokerError
    from crimeclock_workers.jobs.roster import beats_here

    try:
        if beats_here(broker):
            return 0
        print(f"No worker on this machine is in touch with {broker.address}.", file=sys.stderr)
    except BrokerError as error:
        print(f"The broker at {broker.address} cannot be used ({error}).", file=sys.stderr)
    return 1
