"""Writes that either finish or leave nothing behind."""

import errno
import os
import secrets
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from crimeclock.errors import InputError

PARTIAL_PREFIX = ".partial-"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_DATABASE_WRITE_FAULTS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)


class DiskError(InputError):
    """The workspace could not be written."""


@contextmanager
def explained_disk_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        if (
            getattr(error, "errno", None) in _NO_ROOM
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


def write_whole(path: Path, write: Callable[[Path], object]) -> None:
    """Let `write` fill a file beside `path`, which takes that name only once it is on disk."""
    partial = path.with_name(f"{PARTIAL_PREFIX}{secrets.token_hex(4)}-{path.name}")
    try:
        with explained_disk_errors():
            path.parent.mkdir(parents=True, exist_ok=True)
            write(partial)
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
