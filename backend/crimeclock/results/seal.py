"""A checksum of a whole fit file, in a few bytes after the end of its HDF5.

HDF5's own checksums leave out text attributes and the index of chunks. Other readers pass over
these bytes, and a program that changes the file drops them, so a fit edited on purpose still opens.
"""

import struct
import zlib
from pathlib import Path

_MARK = b"crimeclock crc32"
_SEAL = struct.Struct(f"<{len(_MARK)}sI")
_BLOCK = 2**20


def seal_of(content: bytes | memoryview) -> bytes:
    return _SEAL.pack(_MARK, zlib.crc32(content))


def is_broken(path: Path) -> bool:
    """Whether the file has a seal that its bytes do not match."""
    if (size := path.stat().st_size - _SEAL.size) < 0:
        return False
    with path.open("rb") as file:
        file.seek(size)
        mark, expected = _SEAL.unpack(file.read())
        if mark != _MARK:
            return False
        file.seek(0)
        found = 0
        for start in range(0, size, _BLOCK):
            found = zlib.crc32(file.read(min(_BLOCK, size - start)), found)
    return bool(found != expected)
