"""Naming and writing files, so that a failure loses nothing and says what to do."""

import errno
import glob
import os
import secrets
import socket
import sqlite3
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from crimeclock.errors import InputError

Result = TypeVar("Result")

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Windows refuses to replace, delete or open a file while another program is at it.
LOCKS_OPEN_FILES = os.name == "nt"
_PATIENCE = 2.0  # seconds
_MACHINE = f"{zlib.crc32(socket.gethostname().encode()):08x}"


class WriteError(InputError):
    """A file could not be written. Its cause is the system's error."""


def expand_wildcards(paths: Iterable[Path]) -> list[Path]:
    """As a Unix shell would have. Windows leaves `*` and `?` to the program."""
    found = []
    for path in paths:
        if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
            found.append(path)
        elif matches := glob.glob(str(path).replace("[", "[[]")):  # noqa: PTH207
            found += map(Path, sorted(matches))
        else:
            raise InputError(f"No file matches {path}. Check the folder and the name.")
    return found


def check_writable(path: Path) -> None:
    """Say now, not after the work, if `path` cannot be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"The folder {path.parent} cannot be written to. Choose another.")
    if LOCKS_OPEN_FILES and path.exists():
        try:
            patiently(lambda: path.open("rb+").close())
        except OSError as error:
            raise _explained(path, error) from error


def write_atomically(path: Path, *pieces: bytes | memoryview, private: bool = False) -> None:
    """A failed write leaves whatever was at `path`. A `private` file is for its owner alone."""
    check_writable(path)
    try:
        clear_partials(path.parent)
        replace_whole(path, *pieces, private=private)
    except OSError as error:
        raise _explained(path, error) from error


def replace_whole(
    path: Path, *pieces: bytes | memoryview, private: bool = False, durable: bool = True
) -> None:
    """The bare write, which raises OSError. Only a `durable` one is sure to survive a power cut."""
    partial = path.with_name(f".{_MACHINE}-{os.getpid()}-{secrets.token_hex(4)}.partial")
    try:
        partial.touch(0o600 if private else 0o666)
        if private:
            keep_private(partial)
        with partial.open("wb") as file:
            file.writelines(pieces)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        patiently(lambda: partial.replace(path))
    finally:
        with suppress(OSError):
            partial.unlink()


def clear_partials(folder: Path) -> None:
    """Remove what this machine's programs left when they were killed in the middle of a write."""
    for path in folder.glob(f".{_MACHINE}-*-*.partial"):
        import psutil

        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(path.name.split("-")[1])):
                path.unlink()


def patiently(act: Callable[[], Result]) -> Result:
    """Wait out a reader or a virus scanner that has the file for a moment."""
    deadline = time.monotonic() + _PATIENCE
    while LOCKS_OPEN_FILES and time.monotonic() < deadline:
        with suppress(PermissionError):
            return act()
        time.sleep(0.01)
    return act()


@contextmanager
def sole_use(lock: Path, busy: str) -> Iterator[None]:
    """SQLite's lock works on every platform, and is released however the process ends."""
    with ExitStack() as stack:
        try:
            held = stack.enter_context(closing(sqlite3.connect(lock, timeout=1)))
            held.execute("PRAGMA journal_mode = OFF")
            held.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(f"{lock.parent} cannot be written ({error}).") from error
            raise InputError(busy) from None
        yield


def keep_private(path: Path) -> None:
    """Shut other users out of a file or folder, on a disk that knows of users."""
    if sys.platform == "win32":
        import win32api
        import win32security as security

        with suppress(security.error):
            token = security.OpenProcessToken(win32api.GetCurrentProcess(), security.TOKEN_QUERY)
            user = security.GetTokenInformation(token, security.TokenUser)[0]
            owner = security.ConvertSidToStringSid(user)
            rules = f"D:P(A;OICI;FA;;;{owner})(A;OICI;FA;;;SY)"  # and the system; none inherited
            rights = security.ConvertStringSecurityDescriptorToSecurityDescriptor(rules, 1)
            security.SetFileSecurity(str(path), security.DACL_SECURITY_INFORMATION, rights)
    else:
        with suppress(OSError):
            path.chmod(path.stat().st_mode & 0o700)


def _explained(path: Path, error: OSError) -> WriteError:
    if error.errno in NO_ROOM:
        return WriteError(f"The disk is too full for {path}. Free some space, and try again.")
    if LOCKS_OPEN_FILES and isinstance(error, PermissionError) and path.exists():
        return WriteError(
            f"{path} is open in another program, such as Excel, or is read-only. "
            "Close it, or choose another name."
        )
    return WriteError(f"{path} cannot be written ({error.strerror}). Choose another file.")
