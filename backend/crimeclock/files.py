"""Writing files so that a failure loses nothing."""

import os
import secrets
from pathlib import Path

from crimeclock.errors import InputError


def check_writable(path: Path) -> None:
    """Say now, not after the work, if `path` cannot be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"The folder {path.parent} cannot be written to. Choose another.")


def write_atomically(path: Path, content: bytes | memoryview, *more: bytes | memoryview) -> None:
    """A failed write leaves whatever was at `path`."""
    check_writable(path)
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with partial.open("wb") as file:
            file.writelines([content, *more])
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
