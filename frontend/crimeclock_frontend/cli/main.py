"""The `crimeclock` command."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

import crimeclock
from crimeclock.errors import InputError
from crimeclock_frontend.cli.paths import with_checked_paths

COMMANDS = (
    "serve",
    "worker",
    "inspect",
    "incidents",
    "sheet",
    "weekly",
    "fit",
    "compare",
    "plan",
    "forecast",
    "changes",
    "evaluate",
    "backtest",
    "export",
    "report",
    "simulate",
    "download",
    "reproduce",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"crimeclock {crimeclock.__version__}")
        raise typer.Exit


Version = Annotated[
    bool,
    typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version."),
]


def _print_any_name() -> None:
    """A letter that the output's code page lacks is written as an escape, and stops nothing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback()
    def describe(version: Version = False) -> None:
        """Where and when incidents concentrate, and how sure that picture is."""

    for name in names:
        app.command(name)(with_checked_paths(import_module(f"{__package__}.{name}").command))
    return app


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        # As a scheduler stops a task. Unwinding removes a file that is half written.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["serve"]
    # For a fit in this very process. NumPy has not loaded yet.
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    _print_any_name()
    gc.set_threshold(50_000)  # imports make many objects and little garbage
    atexit.register(gc.freeze)  # spares a last, slow sweep of every imported module
    # Importing only the command asked for keeps Dash and Celery out of a fit's start-up.
    only_one = arguments[0] in COMMANDS and "_CRIMECLOCK_COMPLETE" not in os.environ
    app = build_app((arguments[0],) if only_one else COMMANDS)
    try:
        try:
            app(arguments, prog_name="crimeclock")
        finally:
            with suppress(BrokenPipeError):
                sys.stdout.flush()
    except InputError as error:
        print(f"crimeclock: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:  # such as a full disk under the output, or under an unpacked file
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        print("crimeclock: The disk is full. Free some space, and try again.", file=sys.stderr)
        os._exit(2)  # or Python would try the output again
