"""The small GIS files chosen in the form. They stay in memory; the form holds only their keys."""

import base64
import hashlib
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NoReturn, TypeVar

from shapely.geometry.base import BaseGeometry

from crimeclock.city.shapes import read_region
from crimeclock.errors import InputError
from crimeclock.operations.ground import read_area
from crimeclock.spec import Layer
from crimeclock.study.layers import layer_fields, read_layer
from crimeclock_workers.store.cache import Cache

LARGEST_FILE_MB = 20
_ROOM_MB = 200
Read = TypeVar("Read")


@dataclass(eq=False)
class Upload:
    filename: str
    data: bytes

    def __post_init__(self) -> None:
        self._layers: Cache[Layer] = Cache(2)

    @property
    def name(self) -> str:
        return self.filename.rsplit(".", 1)[0][:100] or "Unnamed"

    @cached_property
    def region(self) -> BaseGeometry:
        return self._read(read_region)

    @cached_property
    def area(self) -> BaseGeometry:
        """An operation's, which may be points or lines too."""
        return self._read(read_area).geometry

    @cached_property
    def fields(self) -> list[str]:
        """Those that could give a layer its values."""
        return self._read(layer_fields)

    def layer(self, field: str | None) -> Layer:
        def read() -> Layer:
            return self._read(lambda path: read_layer(self.name, path, field))

        return self._layers.get(field or "", read)

    def _read(self, reader: Callable[[Path], Read]) -> Read:
        # Readers name the file in their messages, so the copy keeps what is harmless of its name.
        name = re.sub(r"[^\w .-]", "_", self.filename)[-60:].strip(". ") or "upload"
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            path.write_bytes(self.data)
            return reader(path)


_uploads: Cache[Upload] = Cache(_ROOM_MB, lambda upload: 1 + len(upload.data) / 2**20)


def shelve(contents: str, filename: str) -> str:
    """Keep a file that came as a data URL, and return its key."""
    data = base64.b64decode(contents.partition(",")[2])
    if len(data) > LARGEST_FILE_MB * 2**20:
        raise InputError(f"{filename} is over {LARGEST_FILE_MB} MB. Simplify or clip its shapes.")
    key = hashlib.sha256(ascii(filename).encode() + data).hexdigest()[:16]
    _uploads.put(key, Upload(filename, data))
    return key


def shelved(key: str) -> Upload:
    def gone() -> NoReturn:
        raise InputError("A file in this form is no longer on the server. Choose it again.")

    return _uploads.get(key, gone)
