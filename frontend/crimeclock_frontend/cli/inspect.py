"""`crimeclock inspect`: how a file is read."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock_frontend.cli import reading
from crimeclock_frontend.cli.output import AsJson, print_json

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents

_BAR = 40


@reading.with_reader
def command(
    file: reading.File,
    *,
    reader: reading.Reader,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the aoristic draw.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Show how a file is read: its columns, the rows left out, and what looks odd."""
    incidents = reader.read(file, seed)
    if as_json:
        print_json(incidents.summary())
    else:
        _describe(incidents)


def _describe(incidents: "Incidents") -> None:
    from crimeclock.incidents.places.world import describe

    report, summary = incidents.report, incidents.summary()
    first, last = incidents.period
    label = " (simulated)" if incidents.simulated else ""
    print(f"{incidents.name}{label}: {len(incidents):,} of {report.rows:,} rows kept")
    print(f"{first} to {last}, around {describe(*summary['median'])}")
    _section("Columns", [f"{role:<9} {name}" for role, name in report.columns.items()])
    left_out = []
    for group in report.dropped:
        left_out.append(f"{group.rows:>9,}  {group.reason}")
        left_out += [f"{'':13}{example}" for example in group.examples]
    _section("Left out", left_out)
    _section("Categories", [f"{rows:>9,}  {name}" for name, rows in incidents.categories.items()])
    scale = _BAR / max(summary["by_hour"])
    hours = enumerate(summary["by_hour"])
    _section("By hour", [f"{hour:02} {n:>9,}  {'#' * round(n * scale)}" for hour, n in hours])
    for title, texts in (("Notes", report.notes), ("Warnings", report.warnings)):
        wrapped = [
            textwrap.wrap(f"- {text}", 96, subsequent_indent="  ", break_on_hyphens=False)
            for text in texts
        ]
        _section(title, [line for lines in wrapped for line in lines])


def _section(title: str, lines: Sequence[str]) -> None:
    if lines:
        print(f"\n{title}")
    for line in lines:
        # A file's text must not steer the terminal.
        print("  " + "".join(letter if letter.isprintable() else "?" for letter in line).rstrip())
