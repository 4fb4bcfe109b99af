"""From a file to Incidents."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from crimeclock.incidents import quality
from crimeclock.incidents.account import Account
from crimeclock.incidents.cells import Cells, Text, mask
from crimeclock.incidents.columns.roles import choose_roles
from crimeclock.incidents.columns.when import records_the_report
from crimeclock.incidents.formats.opening import open_source
from crimeclock.incidents.formats.source import MALFORMED, Source
from crimeclock.incidents.incidents import Incidents, standardise
from crimeclock.incidents.labels import NO_CATEGORY, read_ids, read_labels
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.period import find_period
from crimeclock.incidents.places.reading import read_places
from crimeclock.incidents.places.spots import spot_numbers, suspicious_points
from crimeclock.incidents.questions import counted
from crimeclock.incidents.report import ImportReport
from crimeclock.incidents.times.reading import Times


def read_incidents(
    path: str | os.PathLike[str],
    *,
    crs: str | None = None,
    timezone: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    aoristic: bool = False,
    drop_suspicious: bool = False,
    seed: int = 0,
) -> Incidents:
    """Read a police export as it comes. The result's `report` says how, and what was left out.

    Most files need no option. Where one is ambiguous, an InputError names the option to give.

    crs: the system of projected coordinates, such as "EPSG:32610".
    timezone: the zone for times marked UTC (by default the place's), "as-written" or "from-utc".
    sheet: the sheet, layer or member of a zip.
    columns: role to column name, such as {"category": "Offense"}; "" for no column.
    date_order: "dmy", "mdy" or "ymd".
    aoristic: draw each time between its from and to times, with `seed`.
    drop_suspicious: leave out single points that hold a suspicious share of the rows.
    """
    options = ReadOptions(
        crs, timezone, sheet, columns or {}, date_order, encoding, aoristic, drop_suspicious, seed
    )
    return read_file(Path(path).expanduser(), Path(path).name, options)


def read_file(path: Path, name: str, options: ReadOptions) -> Incidents:
    """`name` is what messages and the result call the file."""
    with open_source(path, name, options) as source:
        rows = Cells(source, name)
        roles = choose_roles(rows.sample(), options.columns, source.crs, name)
        marks = {column for column in source.names if column.lower() == "simulated"}
        cells = rows.read(set(roles.values()) | marks)
    first = cells[next(iter(roles.values()))]
    account = Account(name, len(first))
    _note_source(source, roles, account)
    account.drop("fields that do not match the header", mask(pc.equal(first, MALFORMED)))
    table = _table(cells, roles, options, source.crs, account)

    lon, lat = (table[axis].to_numpy()[account.kept] for axis in ("lon", "lat"))
    spots = spot_numbers(lon, lat)
    points, at_points = suspicious_points(lon, lat, spots)
    quality.check_spots(spots, points, options.drop_suspicious, account)
    if options.drop_suspicious:
        suspicious = account.kept.copy()
        suspicious[account.kept] = at_points
        places = [cells[roles[role]] for role in ("lon", "lat", "point") if role in roles]
        account.drop("a suspicious point", suspicious, places)
    quality.check_losses(table["category"].array if "category" in table else None, account)

    table = table[account.kept]
    times = table["time"].to_numpy().astype(np.int64).astype("datetime64[s]")
    table = standardise(table.assign(time=times))
    period = source.period or find_period(times)
    quality.check_period(times, period, account)
    quality.check_heaping(table["time"], account)
    if repeats := len(table) - int(table["incident"].max()) - 1:
        account.note(
            f"{roles['id']!r} repeats an earlier id in {counted(repeats)}. By default, the rows of "
            "one incident count once within a crime type."
        )
    report = ImportReport(
        rows=len(first),
        dropped=tuple(account.dropped),
        columns=roles,
        notes=tuple(account.notes),
        warnings=tuple(account.warnings),
        suspicious_points=points,
        repeated_ids=repeats,
    )
    simulated = source.simulated or any(_any_true(cells[mark]) for mark in marks)
    return Incidents(table, report, name, simulated, period)


def _table(
    cells: Mapping[str, Text],
    roles: Mapping[str, str],
    options: ReadOptions,
    geometry_crs: str | None,
    account: Account,
) -> pd.DataFrame:
    """Every row, with its time in seconds since 1970. `account` learns which to keep."""
    places = read_places(cells, roles, options, geometry_crs, account)
    times = Times(cells, roles, options, places.centre, account)
    seconds, incident = times.seconds, np.arange(len(times.seconds))
    if "id" in roles:
        incident = read_ids(cells[roles["id"]], roles["id"], seconds, account)
    if options.aoristic:
        seconds = times.draw(incident, options.seed)
    else:
        times.offer_draw()
    labels = {
        role: read_labels(cells[roles[role]], blank)
        for role, blank in (("category", NO_CATEGORY), ("district", ""))
        if role in roles
    }
    return pd.DataFrame(
        {"time": seconds, "lon": places.lon, "lat": places.lat, "incident": incident, **labels}
    )


def _note_source(source: Source, roles: Mapping[str, str], account: Account) -> None:
    for encoding in source.guessed_encodings:
        account.note(
            f"The text is not UTF-8, and was read as {encoding}. If names look wrong, choose "
            "another encoding (--encoding)."
        )
    if records_the_report(roles):
        account.warn(
            "The times are those of the report, as no time of occurrence was found or chosen. "
            "Reports lag, and gather in waking hours."
        )
    if "category" not in roles:
        account.note("There is no category column, so all rows are one crime type.")


def _any_true(text: Text) -> bool:
    return any(value.lower() in ("true", "1", "yes") for value in text.unique().to_pylist())
