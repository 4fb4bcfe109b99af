"""`crimeclock evaluate`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli import reading, selecting, specifying
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn
from crimeclock_frontend.cli.specifying import option

if TYPE_CHECKING:
    from crimeclock.operations.words import Evaluation


@reading.with_reader
def command(
    files: reading.Files,
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="Its first day.")],
    last: Annotated[str, typer.Option("--to", metavar="DATE", help="Its last day.")],
    area: Annotated[
        list[str] | None,
        option("FILE|W,S,E,N", "Polygons, or a plan's places. Repeat to judge several as one."),
    ] = None,
    district: Annotated[list[str] | None, option("NAME", "A district as the area.")] = None,
    ring: Annotated[
        float | None, option("METRES", "The width of the ring round it. Default: 200. 0 is none.")
    ] = None,
    category: Annotated[
        list[str] | None, option("NAME", "Repeat to pool several. Default: all.")
    ] = None,
    where: reading.Where = None,
    weekday: selecting.Weekdays = None,
    hours: selecting.Hours = None,
    sensitive: specifying.Sensitive = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    title: Annotated[str | None, option("TEXT", "The operation's name, for the page.")] = None,
    out: Annotated[Path | None, option("FILE.html", "Also write a page to print.")] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Say whether an operation worked: what was recorded, against what would have been anyway.

    For dates after the records end, it says what size of fall the operation could show.
    """
    from crimeclock.operations.evaluate import RING, evaluate
    from crimeclock.operations.ground import read_area
    from crimeclock.results.exports.selection import parse_hours, parse_weekdays

    if not area and not district:
        raise InputError("Say where the operation was, with --area FILE or --district NAME.")
    if out:
        if out.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"End {out.name} in .html. For a PDF, print that file from a browser.")
        check_writable(out)
    areas = [read_area(source, reader.encoding) for source in area or ()]
    incidents = reader.read(files, where=where or ())
    for warning in incidents.warnings:
        warn(warning)
    city = selecting.city_of(incidents, districts, district_field, reader.encoding)
    result = evaluate(
        city,
        area=[*areas, city.district(district)] if district else areas,
        first=first,
        last=last,
        categories=category,
        ring=RING if ring is None else ring,
        where=where or (),
        weekdays=parse_weekdays(weekday or ()),
        hours=parse_hours(hours),
        sensitive=sensitive,
    )
    if out:
        from crimeclock_frontend.briefing.operation import operation_page

        lines = selecting.streets_in(streets, street_field, result.area.outline, reader.encoding)
        write_atomically(out, operation_page(result, city, title, lines).encode())
    if as_json:
        print_json(result.summary())
    else:
        _print(result)
    for note in result.notes:
        warn(note)


def _print(result: "Evaluation") -> None:
    from crimeclock.operations.words import NO_CAUSE

    print(f"{result.crime_type}, {result.first} to {result.last}: {result.headline}\n")
    if result.stage != "planned":
        rows = [
            (x.name, f"{x.tally.observed:,}", *map(str, (x.anyway, x.prevented, x.change)))
            for x in result.rows
        ]
        print_table(("", "Recorded", "Anyway (90% range)", "Prevented", "Change"), rows)
        print()
    for text in (*result.findings.values(), NO_CAUSE):
        print(textwrap.fill(text, 100), end="\n\n")
