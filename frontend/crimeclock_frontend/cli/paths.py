"""What every command does with the files that it is given."""

from functools import wraps
from pathlib import Path
from typing import Any

from crimeclock.errors import InputError
from crimeclock.files import expand_wildcards
from crimeclock_frontend.cli.gathering import Command

_MAY_BE_REPLACED = ("out", "update")


def with_checked_paths(command: Command) -> Command:
    """Expand wildcards in its lists of files, and keep --out off anything that it reads."""

    @wraps(command)
    def checked(**values: Any) -> None:
        for name, value in values.items():
            if isinstance(value, list) and all(isinstance(one, Path) for one in value):
                values[name] = expand_wildcards(value)
        if isinstance(out := values.get("out"), Path) and out.is_file():
            given = [value for name, value in values.items() if name not in _MAY_BE_REPLACED]
            paths = [one for each in given for one in (each if isinstance(each, list) else [each])]
            if any(isinstance(one, Path) and one.exists() and out.samefile(one) for one in paths):
                raise InputError(f"--out would overwrite {out}, which is read. Name another file.")
        command(**values)

    return checked
