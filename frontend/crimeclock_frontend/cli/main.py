"""The `crimeclock` command."""

import atexit
import gc
import sys
from importlib import import_module

import typer

from crimeclock.errors import InputError

COMMANDS = (
    "serve",
    "worker",
    "inspect",
    "fit",
    "compare",
    "plan",
    "export",
    "report",
    "simulate",
    "download",
    "reproduce",
)


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback()
    def describe() -> None:
        """Where and when incidents concentrate, and how sure that picture is."""

    for name in names:
        app.command(name)(import_module(f"{__package__}.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["serve"]
    atexit.register(gc.freeze)  # spares a last, slow sweep of every imported module
    # Importing only the command asked for keeps Dash and Celery out of a fit's start-up.
    app = build_app((arguments[0],) if arguments[0] in COMMANDS else COMMANDS)
    try:
        app(arguments, prog_name="crimeclock")
    except InputError as error:
        print(f"crimeclock: {error}", file=sys.stderr)
        sys.exit(2)
