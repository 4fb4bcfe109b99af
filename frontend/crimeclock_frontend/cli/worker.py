"""`crimeclock worker`"""

import sys
import time
from typing import Annotated

import typer

from crimeclock_frontend.server.stopping import until_stopped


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
            help="Worker processes. Default: one for each core, up to 4.",
        ),
    ] = None,
) -> None:
    """Run fits for a server, which may be on another machine."""
    from crimeclock_workers.broker import open_broker
    from crimeclock_workers.crew import usual_workers, worker_processes
    from crimeclock_workers.keeper import kept_alive
    from crimeclock_workers.logs import start_logging

    start_logging()
    opened = open_broker(broker)
    count = workers or usual_workers()
    with until_stopped():
        opened.check()
        with kept_alive(worker_processes(broker, count)):
            print(f"Working for {opened.address} on {count} cores. Ctrl-C stops.", file=sys.stderr)
            while True:
                time.sleep(60)
