"""San Francisco's incidents for one year, from DataSF's Socrata service."""

import csv
import io
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

from crimeclock.errors import InputError
from crimeclock.files import write_atomically
from crimeclock.incidents.sources.socrata import Offline, Socrata

FIRST_YEAR = 2003
HOSTS = ("https://data.sf.gov", "https://data.sfgov.org")  # the portal's names, newer first
CREDIT = "San Francisco Police Department, through DataSF"

_CACHE_VERSION = 2  # 1 had no streets, and from 2018 numbered reports in place of incidents
_SETTLES = timedelta(days=90)  # late reports keep arriving after a year has ended
_FRESH = timedelta(days=1)

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class _Layout:
    resource: str
    dated_by: str
    fields: str  # places are published as blocks and crossings, with no house numbers


_UNTIL_2017 = _Layout(
    "tmnf-yvry", "date", "incidntnum,category,descript,date,time,x,y,pddistrict,address"
)
_SINCE_2018 = _Layout(
    "wg3w-h783",
    "incident_datetime",
    # A supplement has its own incident_id, and shares its incident's incident_number.
    "incident_number,incident_category,incident_description,incident_datetime,longitude,latitude,"
    "police_district,intersection,report_datetime",
)


@dataclass(frozen=True)
class Download:
    path: Path  # a CSV file in the cache
    cached: bool
    warning: str | None = None


def years() -> range:
    return range(FIRST_YEAR, date.today().year + 1)


def download_year(
    year: int, *, refresh: bool = False, progress: Progress = lambda stage, share: None
) -> Download:
    if year not in years():
        raise InputError(
            f"DataSF has no incidents for {year}. Choose a year from {FIRST_YEAR} to {years()[-1]}."
        )
    host = os.environ.get("CRIMECLOCK_DATASF_URL", "").strip().rstrip("/")
    if host and not re.fullmatch(r"https?://[^\s/?#]+(/\S*)?", host):
        raise InputError(f"CRIMECLOCK_DATASF_URL is {host!r}. Give one such as {HOSTS[0]}.")
    path = _cache_path(host, year, _CACHE_VERSION)
    if path.is_file() and not refresh and _is_current(path, year):
        return Download(path, cached=True)
    service = Socrata((host,) if host else HOSTS, os.environ.get("CRIMECLOCK_DATASF_TOKEN"))
    try:
        content = _fetch(service, year, progress)
    except Offline as error:
        copies = (_cache_path(host, year, version) for version in range(_CACHE_VERSION, 0, -1))
        if not refresh and (copy := next(filter(Path.is_file, copies), None)):
            warning = f"DataSF cannot be reached, so this is the copy of {_saved(copy):%Y-%m-%d}."
            return Download(copy, cached=True, warning=warning)
        raise InputError(
            f"DataSF cannot be reached at {error}; this machine may be offline. Try again later, "
            "or export the Police Department Incident Reports from DataSF elsewhere and load that "
            "file on the Data page.",
            terminal="Or run `crimeclock serve --data FILE`.",
        ) from None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    except OSError as error:
        raise InputError(
            f"The download cannot be stored in {path.parent} ({error.strerror}). Free some space, "
            "or name another folder in CRIMECLOCK_CACHE."
        ) from None
    return Download(path, cached=False)


def _fetch(service: Socrata, year: int, progress: Progress) -> bytes:
    layout = _SINCE_2018 if year >= 2018 else _UNTIL_2017
    where = (
        f"{layout.dated_by} >= '{year}-01-01T00:00:00' AND "
        f"{layout.dated_by} < '{year + 1}-01-01T00:00:00'"
    )
    progress("Asking DataSF", 0)
    total = service.count(layout.resource, where)
    text, rows = io.StringIO(), 0
    writer = csv.DictWriter(text, layout.fields.split(","), extrasaction="ignore")
    writer.writeheader()
    for page in service.pages(layout.resource, layout.fields, where):
        writer.writerows(page)
        rows += len(page)
        progress(f"Downloaded {rows:,} rows", min(1, rows / total) if total else 0.5)
    if total and rows < total:
        raise InputError(
            f"DataSF announced {total:,} rows for {year} but sent {rows:,}, so nothing was saved. "
            "It may be updating the data: try again later."
        )
    if not rows:
        raise InputError(f"DataSF has no incidents for {year} yet. Choose an earlier year.")
    return text.getvalue().encode(errors="replace")


def _cache_path(host: str, year: int, version: int) -> Path:
    """Another host has a folder of its own, so that a mirror never passes for DataSF."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "crimeclock"
    source = re.sub(r"\W+", "-", urlsplit(host).netloc.rpartition("@")[2]) or "datasf"
    root = Path(os.environ.get("CRIMECLOCK_CACHE") or usual).expanduser()
    return root / f"{source}-v{version}" / f"sf_{year}.csv"


def _saved(path: Path) -> datetime:
    return datetime.fromtimestamp(path.stat().st_mtime)


def _is_current(path: Path, year: int) -> bool:
    saved = _saved(path)
    return saved > datetime(year + 1, 1, 1) + _SETTLES or saved > datetime.now() - _FRESH
