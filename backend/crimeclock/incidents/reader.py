"""From a file to Incidents."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import Span
from crimeclock.incidents.checks import quality
from crimeclock.incidents.checks.hemisphere import check_hemisphere, why_eastern, why_western
from crimeclock.incidents.checks.lines import account_for_lines
from crimeclock.incidents.checks.midway import written_alike
from crimeclock.incidents.checks.suspicious import (
    find_suspicious,
    leave_out_suspicious,
    warning_about,
)
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.compass import compass_columns
from crimeclock.incidents.columns.rivals import Choice
from crimeclock.incidents.columns.roles import choose_roles
from crimeclock.incidents.columns.when import doubt_about
from crimeclock.incidents.coverage.breaks import Breaks
from crimeclock.incidents.coverage.period import find_period
from crimeclock.incidents.details.counts import one_row_each, read_counts
from crimeclock.incidents.details.delays import read_delays
from crimeclock.incidents.details.identity import read_ids
from crimeclock.incidents.details.labels import NO_CATEGORY, read_labels
from crimeclock.incidents.details.reading import Details
from crimeclock.incidents.formats.opening import open_source
from crimeclock.incidents.formats.rows import Rows
from crimeclock.incidents.formats.source import Source
from crimeclock.incidents.incidents import DELAY, Incidents, has_place, rows_with, standard_table
from crimeclock.incidents.options import STREET_ROLES, ReadOptions
from crimeclock.incidents.places.compass import Compass
from crimeclock.incidents.places.reading import read_places
from crimeclock.incidents.places.spots import spot_numbers
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.report import ImportReport, repeats_note
from crimeclock.incidents.times.reading import Times
from crimeclock.incidents.times.zones import Signs
from crimeclock.incidents.values.cells import MALFORMED, Text, mask
from crimeclock.incidents.values.numbering import Labels, in_order_of_appearance

_PREVIEW_ROWS = 5


@dataclass
class Preview:
    """What is known of a file even if it cannot be read to the end."""

    names: list[str]
    rows: list[list[str]]
    parts: list[str]  # the sheets, layers or members on offer
    roles: dict[str, str] = field(default_factory=dict)


def read_file(
    path: Path,
    name: str,
    options: ReadOptions,
    show: Callable[[Preview], object] = lambda preview: None,
) -> Incidents:
    """`name` is what messages call the file. `show` gets its first rows before any can fail."""
    with open_source(path, name, options) as source:
        rows = Rows(source, name)
        show(preview := Preview(source.names, rows.first(_PREVIEW_ROWS), source.parts))
        options = options.for_header(source.names)
        sample = {column: Column(column, cells) for column, cells in rows.sample().items()}
        choice = choose_roles(sample, rows.rows_with, options, source.crs, name)
        roles = preview.roles = choice.roles
        details = Details(sample, roles, options, name)
        marks = {column for column in source.names if column.lower() == "simulated"}
        compasses = compass_columns(sample, roles)
        further = *marks, *(c.name for c in compasses), *filter(None, [details.report_dates])
        cells = rows.read({*roles.values(), *further}, details.stored)
    if list(roles.values()).count(roles.get("id", "")) == 1:
        cells[roles["id"]] = pc.dictionary_encode(cells[roles["id"]])  # once, for its two readers
    first = cells[next(iter(roles.values()))]
    account = Account(name, len(first))
    _note_source(source, roles, account)
    for alternative, in_doubt in choice.rivals:
        account.offer(alternative, in_doubt)
    lines = account_for_lines(source.tally, account)
    account.drop("fields that do not match the header", mask(pc.equal(first, MALFORMED)))
    columns = _columns(cells, choice, compasses, options, source, details.report_dates, account)
    columns |= details.columns(cells, rows.codes)
    counts = read_counts(cells[roles["count"]], account) if "count" in roles else None
    simulated = source.simulated or any(_any_true(cells[mark]) for mark in marks)
    account.mark_dropped([cells[name] for role, name in roles.items() if role not in STREET_ROLES])
    del cells, first, rows  # the text is most of the memory in use

    quality.check_losses(columns.get("category"), np.isnan(columns["lon"]), account)
    if not account.counted.all():
        _keep_rows(columns, account.counted)
    columns["time"] = columns["time"].astype(np.int64).view("datetime64[s]")
    table, changes = written_alike(standard_table(columns))
    account.warnings += changes
    del columns
    period = source.period or find_period(table["time"].to_numpy())
    gaps = Breaks(table, period).gaps
    report = _report(table, period, gaps, roles, account)
    carried = {"options": account.settled | options.to_carry(), "lines": lines}
    report = report.model_copy(update=details.for_report() | carried)
    if counts is not None:
        table = one_row_each(table, counts[account.counted])
    incidents = Incidents(table, report, name, simulated, period, gaps, options.aoristic)
    return leave_out_suspicious(incidents) if options.drop_suspicious else incidents


def _report(
    table: pd.DataFrame,
    period: Span,
    gaps: tuple[Span, ...],
    roles: dict[str, str],
    account: Account,
) -> ImportReport:
    placed = has_place(table)
    on_map = rows_with(table, placed)
    spots = spot_numbers(on_map["lon"].to_numpy(), on_map["lat"].to_numpy())
    points = find_suspicious(on_map, spots, np.flatnonzero(account.counted)[placed] + 1)
    account.warnings += map(warning_about, points)
    quality.check_spots(spots, account)
    quality.check_repeats(on_map, spots, account)
    quality.check_period(table["time"].to_numpy(), period, account, gaps)
    quality.check_heaping(table["time"][table["timed"]], account)
    repeats = len(table) - int(table["incident"].max()) - 1
    return ImportReport(
        rows=len(account.kept),
        dropped=tuple(account.dropped),
        incomplete=account.incomplete,
        columns=roles,
        notes=(*account.notes, *repeats_note(repeats, roles)),
        warnings=tuple(account.warnings),
        suspicious_points=points,
        repeated_ids=repeats,
        alternatives=tuple(account.alternatives),
    )


def _columns(
    cells: Mapping[str, Text],
    choice: Choice,
    compasses: list[Compass],
    options: ReadOptions,
    source: Source,
    report_dates: str | None,
    account: Account,
) -> dict[str, Any]:
    """Every row, with its time in seconds since 1970. `account` learns which to keep."""
    roles = choice.roles
    streets = cells.get(roles.get("place", ""))

    def hemisphere_clues(centre: tuple[float, float]) -> tuple[str | None, str | None]:
        # The times depend on the place, so this reading of them is only a trial.
        trial = Account(account.file, len(account.kept))
        signs = Signs(np.zeros(len(account.kept)), choice.by_night)
        offsets = Times(cells, roles, options, centre, signs, trial).offsets
        order = options.date_order or trial.settled.get("date_order")
        east = why_eastern(centre[0], offsets)
        return None if east else why_western(centre, offsets, order, streets), east

    places = read_places(cells, roles, options, source.crs, account, compasses, hemisphere_clues)
    signs = Signs(places.lon, choice.by_night, choice.plain_clock, source.forces_utc)
    times = Times(cells, roles, options, places.centre, signs, account)
    order = options.date_order or account.settled.get("date_order")
    check_hemisphere(places.centre, times.offsets, order, streets, account)
    seconds = times.seconds
    further: dict[str, Any] = {
        role: read_labels(cells[roles[role]], blank)
        for role, blank in (("category", NO_CATEGORY), ("district", ""))
        if role in roles
    }
    incident: IntArray = np.arange(len(seconds))
    if "id" in roles:
        kinds = further["category"].index if "category" in further else 0 * incident
        incident = read_ids(
            cells[roles["id"]], roles["id"], seconds, places.lon, places.lat, kinds, account
        )
    further |= {"timed": times.timed, "window": times.windows()}
    if report_dates:
        delays = read_delays(times.days_until(report_dates), report_dates, account)
        further |= {} if delays is None else {DELAY: delays}
    return {"time": seconds, "lon": places.lon, "lat": places.lat, "incident": incident, **further}


def _keep_rows(columns: dict[str, Any], kept: BoolArray) -> None:
    """In place, so that only one column at a time is held twice."""
    for name, column in columns.items():
        columns[name] = column.at(kept) if isinstance(column, Labels) else column[kept]
    columns["incident"] = in_order_of_appearance(columns["incident"])


def _note_source(source: Source, roles: Mapping[str, str], account: Account) -> None:
    account.warnings += source.warnings
    if source.part and len(source.parts) > 1:
        account.note(f"The sheet or layer {source.part!r} was read.")
    for encoding in source.guessed_encodings:
        account.note(
            f"The text is not UTF-8, and was read as {encoding}. If names look wrong, choose "
            "another encoding (--encoding)."
        )
    if doubt := doubt_about(roles):
        account.warn(doubt)
    if "category" not in roles:
        account.note("There is no category column, so all rows are one crime type.")


def _any_true(text: Text) -> bool:
    return any(value.lower() in ("true", "1", "yes") for value in text.unique().to_pylist())
