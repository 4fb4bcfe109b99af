"""The workspace's folder: who may read it, and what to say when it cannot be written."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crimeclock.errors import InputError
from crimeclock.files import NO_ROOM, WriteError, keep_private, patiently

_FOLDERS = ("datasets", "fits", "rounds", "scratch")
_OURS = (*_FOLDERS, "queue", "workspace.sqlite*", "server.lock", "server.log*", "broker.log")
_DATABASE_WRITE_FAULTS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)


class DiskError(InputError):
    """The workspace could not be written."""


def make_private(root: Path) -> None:
    """Make the folders, and shut other users out. A folder with other things in it stays open."""
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in _FOLDERS:
        (root / name).mkdir(mode=0o700, exist_ok=True)
    if not (database := root / "workspace.sqlite").exists():
        database.touch(0o600)
    ours = {path for name in _OURS for path in root.glob(name)}
    whole = [root] if ours.issuperset(root.iterdir()) else []
    stored = [*root.glob("datasets/*"), *root.glob("fits/*")]  # an older release left them open
    for path in [*whole, *ours, *stored]:
        keep_private(path)


@contextmanager
def explained_disk_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError, WriteError) as raised:
        error = raised.__cause__ if isinstance(raised, WriteError) else raised
        if (
            getattr(error, "errno", None) in NO_ROOM
            or getattr(error, "sqlite_errorcode", None) in _DATABASE_WRITE_FAULTS
        ):
            raise DiskError(
                "The disk that holds the workspace is full. Nothing stored was harmed. "
                "Free some space, for example by deleting old fits, and try again."
            ) from error
        reason = getattr(error, "strerror", None) or error
        raise DiskError(
            f"The workspace could not be written ({reason}). "
            "Check its disk and its permissions, and try again."
        ) from error


def delete(path: Path) -> None:
    with explained_disk_errors():
        patiently(lambda: path.unlink(missing_ok=True))
