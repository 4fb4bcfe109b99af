"""`crimeclock incidents`: the cases behind a figure."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli import choices, reading, selecting
from crimeclock_frontend.cli.output import AsJson, print_json, warn
from crimeclock_frontend.cli.specifying import Text, Texts, option

if TYPE_CHECKING:
    from crimeclock.answers.case_list import CaseList
    from crimeclock.city.areas import Circle

_MOST_PRINTED = 200
_PRINTED = ["id", "time", "category", "place", "district"]


@reading.with_reader
def command(
    files: reading.Files,
    category: Annotated[Texts, option("NAME", "Repeat to pool several. Default: all.")] = None,
    where: reading.Where = None,
    start: Annotated[Text, option("DATE", "The first day, as 2012-01-31.")] = None,
    end: Annotated[Text, option("DATE", "The last day.")] = None,
    weekday: selecting.Weekdays = None,
    hours: selecting.Hours = None,
    day_start: Annotated[str, typer.Option(metavar="HOUR", help="When a weekday begins.")] = "2",
    region: Annotated[Text, option("FILE|W,S,E,N", "Only this area.")] = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    district: Annotated[Texts, option("NAME", "Only this district. May be repeated.")] = None,
    near: Annotated[Text, option("LON,LAT,METRES", "Only this circle.")] = None,
    merge_repeats: Annotated[bool, typer.Option(help="One row for each incident id.")] = True,
    out: Annotated[Path | None, option("FILE", "Write a .xlsx or .csv table.")] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """List the incidents of a crime type, in an area, on some dates, at some hours."""
    from functools import reduce

    from crimeclock.answers.case_list import CaseList
    from crimeclock.city.areas import Area, Overlap, Shape
    from crimeclock.city.events import resolved
    from crimeclock.city.query import Query
    from crimeclock.city.shapes import read_region
    from crimeclock.crime_type import CrimeType
    from crimeclock.results.exports.selection import parse_hours, parse_weekdays
    from crimeclock.spec import make_spec

    if out and out.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"Cases cannot be written as {out.name}. End it in .xlsx or .csv.")
    if out:
        check_writable(out)
    spec = make_spec(categories=category or (), where=where or (), start=start, end=end)
    days, shift = parse_weekdays(weekday or ()), parse_hours(hours)
    areas: list[Area] = [_circle(near)] if near else []
    areas += [Shape(read_region(region))] if region else []
    incidents = reader.read(files, where=spec.where)
    city = selecting.city_of(incidents, districts, district_field, reader.encoding)
    areas += [city.district(district)] if district else []
    query = Query(
        resolved(incidents, CrimeType.of(spec))[1],
        reduce(Overlap, areas) if areas else None,
        spec.start,
        spec.end,
        weekdays=days if len(days) < 7 else (),
        hours=shift,
        day_start=choices.hour("--day-start", day_start) % 24,
        merge_repeats=merge_repeats,
    )
    found = CaseList(city, query)
    if out:
        write_atomically(out, found.file(out.suffix.lower()), private=True)
    if as_json:
        print_json(found.summary())
    else:
        _print_cases(found, out)
    first, last = incidents.period
    if (spec.start or date.min) > last or (spec.end or date.max) < first:
        warn(f"Those dates miss the file's period, {first} to {last}.")


def _circle(text: str) -> "Circle":
    from crimeclock.city.areas import Circle

    try:
        lon, lat, metres = map(float, text.split(","))
    except ValueError:
        example = "such as -122.408,37.784,200"
        raise InputError(f"--near takes LON,LAT,METRES, {example}, not {text!r}.") from None
    return Circle(lon, lat, metres)


def _print_cases(found: "CaseList", out: Path | None) -> None:
    table = found.table
    print(f"{found.title}: {len(table):,} incident{'s' * (len(table) != 1)}\n{found.covers}")
    if out:
        print(f"Wrote {out}")
    elif len(table):
        shown = found.headed(table[table.columns.intersection(_PRINTED)].head(_MOST_PRINTED))
        lines = [list(shown), *shown.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        print()
        for line in lines:
            print("  ".join(map(str.ljust, line, widths)).rstrip())
        if len(table) > _MOST_PRINTED:
            print(f"\nThese are the first {_MOST_PRINTED}. --out FILE.xlsx has them all.")
