"""Simulated incidents as an ordinary incident file, which reads back marked as simulated."""

import gzip
from pathlib import Path

import numpy as np

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock.incidents import Incidents
from crimeclock.incidents.incidents import CASE, CODED, KEY
from crimeclock.results.exports.spreadsheet import csv_bytes


def check_destination(path: Path) -> None:
    if not path.name.lower().endswith((".csv", ".csv.gz", ".parquet")):
        raise InputError(f"Cannot write {path.name}. End the name in .csv, .csv.gz or .parquet.")
    check_writable(path)


def write_incidents(incidents: Incidents, path: Path) -> None:
    check_destination(path)
    table = incidents.table
    rows = table.assign(incident=table["incident"] + 1, simulated=True)
    rows = rows.drop(columns=[name for name in ("district", "place") if (table[name] == "").all()])
    rows = rows.drop(columns=[KEY, CASE], errors="ignore")
    rows = rows.rename(columns=lambda c: c.removeprefix(CODED))
    if path.suffix.lower() == ".parquet":
        write_atomically(path, rows.to_parquet(index=False))
        return
    times = np.datetime_as_string(table["time"].to_numpy(), unit="m")
    content = csv_bytes(rows.assign(time=np.strings.replace(times, "T", " "), simulated="true"))
    zipped = path.suffix.lower() == ".gz"
    write_atomically(path, gzip.compress(content, 6, mtime=0) if zipped else content)
