"""A data set's Parquet file: its table, and a JSON record of the rest."""

import json
import os
from pathlib import Path
from typing import Any

import pyarrow as pa

from crimeclock.errors import InputError
from crimeclock.files import write_atomically
from crimeclock.seal import is_broken, sealed

FORMAT_VERSION = 4
METADATA_KEY = b"crimeclock"
_UNREADABLE = (OSError, pa.ArrowException, KeyError, TypeError, ValueError)
_ENDING = 8  # bytes: the length of Parquet's metadata, and its mark


def write(path: Path, table: pa.Table, about: dict[str, Any]) -> None:
    import pyarrow.parquet as pq

    record = json.dumps({"version": FORMAT_VERSION} | about)
    stream = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata({METADATA_KEY: record}), stream)
    content = memoryview(stream.getvalue())
    write_atomically(path, *sealed(content, _footer_size(content[-_ENDING:])), private=True)


def read(path: Path) -> tuple[pa.Table, dict[str, Any]]:
    import pyarrow.parquet as pq

    try:
        if has_broken_seal(path):
            raise ValueError("the checksum differs")
        table = pq.ParquetFile(path).read()
        table.validate(full=True)
        about = json.loads(table.schema.metadata[METADATA_KEY])
        is_newer = about["version"] > FORMAT_VERSION
    except _UNREADABLE:
        raise InputError(
            f"{path.name} is missing, damaged or not a saved data set. "
            "Import the original file again."
        ) from None
    if is_newer:
        raise InputError(f"A newer crimeclock saved {path.name}. Upgrade to read it.")
    return table, about


def is_saved(path: Path) -> bool:
    """Whether `Incidents.save` wrote it with details, which the reader would not take back."""
    try:
        with path.open("rb") as file:
            if file.read(4) != b"PAR1":
                return False
            import pyarrow.parquet as pq

            return json.loads(pq.read_schema(file).metadata[METADATA_KEY])["version"] > 1
    except _UNREADABLE:
        return False


def has_broken_seal(path: Path) -> bool:
    """Whether it was saved as a data set, and has been damaged since."""
    try:
        with path.open("rb") as file:
            file.seek(-_ENDING, os.SEEK_END)
            ending = file.read()
        return ending.endswith(b"PAR1") and is_broken(path, _footer_size(ending))
    except OSError:
        return False


def _footer_size(ending: bytes | memoryview) -> int:
    return int.from_bytes(ending[:4], "little") + _ENDING
