"""`crimeclock inspect`: how a file is read."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock_frontend.cli import reading
from crimeclock_frontend.cli.output import AsJson, print_json

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents
    from crimeclock.incidents.reporting.report import Addition, Dropped

_BAR = 40


@reading.with_reader
def command(
    files: reading.Files,
    where: reading.Where = None,
    *,
    reader: reading.Reader,
    seed: Annotated[int, typer.Option(hidden=True)] = 0,
    as_json: AsJson = False,
) -> None:
    """Show how a file is read: its columns, the rows left out, and what looks odd."""
    incidents = reader.read(files, seed, where or ())
    if where:
        incidents = _narrowed(incidents, where)
    if as_json:
        print_json(incidents.summary())
    else:
        _describe(incidents)


def _narrowed(incidents: "Incidents", where: list[str]) -> "Incidents":
    from crimeclock.city.events import resolved
    from crimeclock.city.filters import matching
    from crimeclock.errors import InputError
    from crimeclock.incidents.incidents import standardise
    from crimeclock.incidents.reporting.report import Dropped
    from crimeclock.spec import make_spec

    incidents, spec = resolved(incidents, make_spec(where=where))
    if not (chosen := matching(incidents.table, spec)).any():
        raise InputError(f"In no row {' and '.join(spec.filters)}. Drop one of the conditions.")
    others = Dropped(reason="outside the filter", rows=(~chosen).sum(), examples=())
    table, report = standardise(incidents.table[chosen]), incidents.report.dropping(others)
    return replace(incidents, table=table, report=report)


def _account_of(file: "Addition") -> str:
    counts = {"repeated": file.repeated, "corrected": file.corrected, "withdrawn": file.withdrawn}
    others = "".join(f", {rows:,} {kind}" for kind, rows in counts.items() if rows)
    return "{} to {}  ".format(*file.period) + f"{file.name}: {file.new:,} new rows{others}"


def _describe(incidents: "Incidents") -> None:
    from crimeclock.incidents.places.world import describe

    report, summary = incidents.report, incidents.summary()
    first, last = incidents.period
    label = " (simulated)" if incidents.simulated else ""
    print(f"{incidents.name}{label}: {len(incidents):,} of {report.rows:,} rows kept")
    print(f"{first} to {last}, around {describe(*summary['median'])}")
    _section("Files, oldest first", [_account_of(file) for file in report.files])
    _section("Columns", [f"{role:<9} {name}" for role, name in report.columns.items()])
    _section("Stored for filters", textwrap.wrap(", ".join(incidents.coded), 96))
    _section("Left out", _reasons(report.dropped))
    _section("Counted without a time or a place", _reasons(incidents.incomplete))
    _section("Categories", [f"{rows:>9,}  {name}" for name, rows in incidents.categories.items()])
    if most := max(summary["by_hour"]):
        hours = enumerate(summary["by_hour"])
        bars = [f"{hour:02} {n:>9,}  {'#' * round(n * _BAR / most)}" for hour, n in hours]
        _section("By hour of the from time" if incidents.has_windows else "By hour", bars)
    for title, texts in (("Notes", incidents.notes), ("Warnings", incidents.warnings)):
        wrapped = [
            textwrap.wrap(f"- {text}", 96, subsequent_indent="  ", break_on_hyphens=False)
            for text in texts
        ]
        _section(title, [line for lines in wrapped for line in lines])


def _reasons(groups: Sequence["Dropped"]) -> list[str]:
    lines = []
    for group in groups:
        lines.append(f"{group.rows:>9,}  {group.reason}")
        lines += [f"{'':13}{example}" for example in group.examples]
    return lines


def _section(title: str, lines: Sequence[str]) -> None:
    if lines:
        print(f"\n{title}")
    for line in lines:
        # A file's text must not steer the terminal.
        print("  " + "".join(letter if letter.isprintable() else "?" for letter in line).rstrip())
