"""The `crimeclock` command."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

import crimeclock
from crimeclock.errors import InputError

COMMANDS = (
    "serve",
    "worker",
    "inspect",
    "fit",
    "compare",
    "plan",
    "forecast",
    "changes",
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
        app.command(name)(import_module(f"{__package__}.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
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
        app(arguments, prog_name="crimeclock")
    except InputError as error:
        print(f"crimeclock: {error}", file=sys.stderr)
        sys.exit(2)
