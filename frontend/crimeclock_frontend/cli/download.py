"""`crimeclock download`: San Francisco's incidents for one year."""

import gzip
import shlex
from pathlib import Path
from typing import Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli.output import AsJson, print_json, progress_bar, warn


def command(
    year: Annotated[int, typer.Option(metavar="YYYY", help="From 2003 on.")] = 2012,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv or .csv.gz. Default: sf_YEAR.csv.")
    ] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Download again, even if the year is cached.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Download a year of San Francisco's incidents from DataSF."""
    from crimeclock.incidents.sources.datasf import CREDIT, download_year

    path = out or Path(f"sf_{year}.csv")
    if not path.name.lower().endswith((".csv", ".csv.gz")):
        raise InputError(f"Cannot write {path.name}. End the name in .csv or .csv.gz.")
    check_writable(path)
    with progress_bar() as progress:
        download = download_year(year, refresh=refresh, progress=progress)
    content = download.path.read_bytes()
    if out is None and not refresh and path.exists() and path.read_bytes() != content:
        raise InputError(f"Another {path} is here already. Name the file to write with --out.")
    zipped = path.suffix.lower() == ".gz"
    write_atomically(path, gzip.compress(content, 6, mtime=0) if zipped else content)
    if download.warning:
        warn(download.warning)
    rows = content.count(b"\r\n") - 1
    if as_json:
        print_json({"file": str(path), "year": year, "rows": rows, "cached": download.cached})
        return
    print(f"Wrote {rows:,} rows to {path}{' from the cache' if download.cached else ''}.")
    print(f"Source: {CREDIT}. Next: crimeclock serve --data {shlex.quote(str(path))}")
