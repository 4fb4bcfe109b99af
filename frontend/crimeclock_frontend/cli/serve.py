"""`crimeclock serve`"""

import os
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from crimeclock_frontend.cli import reading
from crimeclock_frontend.cli.output import warn
from crimeclock_frontend.server.stopping import leave_threads_behind, until_stopped


@reading.with_reader
def command(
    data: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Add these incidents to the workspace and open them. Repeat it, or name a "
            "folder, to join several files.",
        ),
    ] = None,
    workspace: Annotated[
        Path,
        typer.Option(
            metavar="DIR", envvar="CRIMECLOCK_WORKSPACE", help="Where data sets and fits are kept."
        ),
    ] = Path("~/.crimeclock"),
    host: Annotated[
        str,
        typer.Option(
            metavar="H",
            help="The address to listen on. Beyond loopback it needs CRIMECLOCK_PASSWORD.",
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(metavar="P", min=0, max=65535, help="Default: 8050, or the next free one."),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            envvar="CRIMECLOCK_ALLOW_HOST",
            help="A host name that the team types to reach this server. May be repeated.",
        ),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=256,
            envvar="CRIMECLOCK_WORKERS",
            help="Worker processes on this machine. Default: one for each core, up to 8.",
        ),
    ] = None,
    broker: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="CRIMECLOCK_BROKER",
            help="redis://:PASSWORD@HOST:PORT, or filesystem://. Default: a private one.",
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open the dashboard in a browser.")
    ] = False,
    *,
    reader: reading.Reader,
) -> None:
    """Start the dashboard, with a broker and workers to run its fits."""
    from crimeclock_frontend.server.guard import Door
    from crimeclock_frontend.server.listening import address_of, listen
    from crimeclock_frontend.server.threads import prepare_for_threads

    prepare_for_threads()
    os.umask(0o077)  # all that the server and its children write is the workspace's
    door = Door.of(host, allow_host or (), os.environ.pop("CRIMECLOCK_PASSWORD", None))
    with until_stopped(), listen(host, port) as listener:
        from threadpoolctl import threadpool_limits

        from crimeclock_workers.processes.logs import also_log_to, start_logging
        from crimeclock_workers.processes.workers import usual_workers
        from crimeclock_workers.service import running_jobs
        from crimeclock_workers.store.weekly import Round
        from crimeclock_workers.store.workspace import Workspace

        incidents = reader.read(data) if data else None
        store = Workspace(workspace)
        start_logging()
        also_log_to(store.root / "server.log")
        with running_jobs(store, broker, usual_workers() if workers is None else workers):
            # Imported only now, so that the workers warm up meanwhile.
            from crimeclock_frontend.app import create_app
            from crimeclock_frontend.lookups.districts import trace_ahead
            from crimeclock_frontend.server.first_start import welcome
            from crimeclock_frontend.server.web import web_server

            threadpool_limits(1)  # the cores are the workers'
            page = "/"
            if incidents is None:
                welcome(store)
            else:
                dataset = store.add_exports(incidents, bool(reader.omit))
                page = f"/{'week' if dataset.earlier else 'explore'}?dataset={dataset.id}"
                if dataset.earlier:  # a folder of exports has grown
                    Round(store, dataset).begin()
                for warning in incidents.warnings:
                    warn(warning)
            server = web_server(create_app(store).server, door, listener)
            address = address_of(listener)
            print(
                f"crimeclock is running at {address}\nWorkspace: {store.root}\nCtrl-C stops it.",
                file=sys.stderr,
            )
            if not no_browser and _has_desktop():
                threading.Thread(target=webbrowser.open, args=[address + page], daemon=True).start()
            threading.Thread(target=trace_ahead, args=[store], daemon=True).start()
            server.run()
    leave_threads_behind()


def _has_desktop() -> bool:
    # Without one, Python would start a text browser in the server's own terminal.
    return sys.platform in ("darwin", "win32") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    )
