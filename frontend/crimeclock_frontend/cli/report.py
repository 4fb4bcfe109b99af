"""`crimeclock report`."""

from pathlib import Path
from typing import Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli import reading, selecting
from crimeclock_frontend.cli.output import AsJson, print_json, warn


@reading.with_reader
def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FIT.nc...", help="Fits of one crime type share a chapter."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Where to write the briefing.")],
    weekday: selecting.Weekdays = None,
    hours: selecting.Hours = None,
    start: selecting.From = None,
    days: selecting.Days = None,
    places: selecting.Places = None,
    length: selecting.Length = None,
    cells: Annotated[
        int | None, typer.Option(metavar="N", help="Or: so many cells. Default with no blocks: 10.")
    ] = None,
    area: Annotated[
        float | None, typer.Option(metavar="KM2", help="Or: how large an area to plan for.")
    ] = None,
    data: selecting.Data = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    district: Annotated[
        str | None, typer.Option(metavar="NAME", help="Plan within this district.")
    ] = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Default: the crime type.")
    ] = None,
    test: reading.TestFile = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Write a briefing that opens offline and prints well.

    Its plan is for --weekday and --hours, or else for the busiest eight hours of the week.
    """
    import shapely

    from crimeclock.results.exports.marks import small_print
    from crimeclock.results.exports.selection import parse_hours, parse_weekdays
    from crimeclock.results.storage import load_fit
    from crimeclock_frontend.briefing import Shift, briefing

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"End {out.name} in .html. For a PDF, print that file from a browser.")
    check_writable(out)
    weekdays = parse_weekdays(weekday) if weekday else None
    shift = Shift(weekdays, parse_hours(hours), cells, area, district, start, days, places, length)
    fits = [load_fit(path) for path in files]
    region = shapely.union_all([fit.study.grid.outline() for fit in fits])
    # With --test alone, the options for reading a file are for that one.
    for_rows = reading.Reader(encoding=reader.encoding) if test and not data else reader
    city, known = selecting.fitted_city(
        fits, data, districts, district_field, for_rows, district is not None
    )
    lines = selecting.streets_in(streets, street_field, region, reader.encoding)
    names = [title] * len(fits) if title else []
    later = reader.read_test(test) if test else None
    cities = [city] * len(fits) if city else []
    page = briefing(
        fits, shift, districts=known, test=later, streets=lines, names=names, data=cities
    )
    write_atomically(out, page.encode())
    notes = list(dict.fromkeys(note for fit in fits for note in small_print(fit)))
    if as_json:
        print_json({"out": str(out), "notes": notes})
    else:
        print(f"Wrote {out}")
    for note in notes:
        warn(note)
    if city is None:
        warn(f"The briefing has no recorded count for a district or a ring. {selecting.GIVE_DATA}")
