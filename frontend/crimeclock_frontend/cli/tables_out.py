"""The --out of commands that write one table."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically

if TYPE_CHECKING:
    import pandas as pd


def check_out(out: Path | None, inputs: Iterable[Path | str | None]) -> None:
    if out is None:
        return
    if out.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"A table cannot be written as {out.name}. End it in .csv or .parquet.")
    if out.resolve() in [Path(path).resolve() for path in inputs if path]:
        raise InputError(f"{out.name} is read here and would be written over. Choose another name.")
    check_writable(out)


def write_table(out: Path, table: "pd.DataFrame") -> None:
    from crimeclock.results.exports.spreadsheet import csv_bytes

    if out.suffix.lower() == ".csv":
        write_atomically(out, csv_bytes(table))
    else:
        table.to_parquet(buffer := io.BytesIO(), index=False)
        write_atomically(out, buffer.getvalue())
