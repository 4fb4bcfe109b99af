"""A checksum of a whole stored file, in 20 bytes that other readers pass over.

The formats' own checksums leave out their metadata. A program that writes the file again drops the
seal, so a file that was edited on purpose still opens.
"""

import struct
import zlib
from pathlib import Path

_MARK = b"crimeclock crc32"
_SEAL = struct.Struct(f"<{len(_MARK)}sI")
_BLOCK = 2**20


def sealed(content: bytes | memoryview, footer: int = 0) -> list[bytes | memoryview]:
    """The pieces of a file with its seal, which goes before the last `footer` bytes."""
    view, cut = memoryview(content), len(content) - footer
    return [view[:cut], _SEAL.pack(_MARK, zlib.crc32(view)), view[cut:]]


def is_broken(path: Path, footer: int = 0) -> bool:
    """Whether the file has a seal that its other bytes do not match."""
    if (cut := path.stat().st_size - footer - _SEAL.size) < 0:
        return False
    with path.open("rb") as file:
        file.seek(cut)
        mark, expected = _SEAL.unpack(file.read(_SEAL.size))
        if mark != _MARK:
            return False
        last, found = file.read(), 0
        file.seek(0)
        for start in range(0, cut, _BLOCK):
            found = zlib.crc32(file.read(min(_BLOCK, cut - start)), found)
    return bool(zlib.crc32(last, found) != expected)
