"""Searching stored files for numbers that must not be in them."""

import re
import sqlite3
from contextlib import closing

import pyarrow.parquet as pq
import xarray as xr


def leaks(folder, *numbers):
    """(file, number) for each number found standing alone in the text of a file below `folder`."""
    pattern = re.compile(rf"(?<![\w.])({'|'.join(map(str, numbers))})(?![\d.])")
    files = [path for path in folder.rglob("*") if path.is_file()]
    return sorted({(path.name, hit) for path in files for hit in pattern.findall(_text(path))})


def _text(path):
    """Unpacked, since a search of compressed bytes would find nothing."""
    if path.suffix == ".parquet":
        table = pq.read_table(path)
        labels = table.drop_columns([*{"key", "incident", "case"} & {*table.column_names}])
        return f"{table.schema.metadata} {labels.to_pydict()}"
    if path.suffix == ".nc":
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            arrays = [x.values for node in tree.subtree for x in node.variables.values()]
            texts = [x.tolist() for x in arrays if x.dtype.kind in "OSU"]
            packed = [x.tobytes() for x in arrays if x.dtype == "uint8"]
            return f"{[node.attrs for node in tree.subtree]} {texts} {packed}"
    if path.suffix == ".sqlite":
        with closing(sqlite3.connect(path)) as database:
            return " ".join(database.iterdump())
    return path.read_bytes().decode(errors="replace")
