"""`crimeclock export`."""

from pathlib import Path
from typing import Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli import reading, selecting
from crimeclock_frontend.cli.output import AsJson, print_json, warn


@reading.with_reader
def command(
    file: Annotated[Path, typer.Argument(metavar="FIT.nc", help="A fit of any model.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Ends in .geojson, .gpkg, .csv, .tif or .nc.")
    ],
    table: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="surface, hot-spots, blocks, streets, curve, districts, estimates or weekdays.",
        ),
    ] = "surface",
    weekday: selecting.Weekdays = None,
    hours: selecting.Hours = None,
    by_slot: Annotated[
        bool, typer.Option("--by-slot", help="Add a column or band for each slot of the day.")
    ] = False,
    top: Annotated[int, typer.Option(metavar="N", help="How many hot spots or blocks.")] = 10,
    region: Annotated[
        str | None, typer.Option(metavar="FILE|W,S,E,N", help="Only this area.")
    ] = None,
    data: selecting.Data = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    district: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this district. May be repeated.")
    ] = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Write a fit's surface for GIS, or one of its tables. By default it covers the whole week."""
    from crimeclock.city.areas import Shape, together
    from crimeclock.city.districts import districts_named
    from crimeclock.city.shapes import read_region
    from crimeclock.results.exports.formats import WHOLE_FIT, check_format, export_bytes, lacks_rows
    from crimeclock.results.exports.marks import marks, small_print
    from crimeclock.results.exports.selection import parse_hours, parse_weekdays, select
    from crimeclock.results.sharing import file_in_words
    from crimeclock.results.storage import load_fit

    suffix = out.suffix.lower()
    whole = suffix == ".nc" and table == "surface"
    if not whole:
        check_format(table, suffix)
    if (whole or table in WHOLE_FIT) and (weekday or hours or region or district):
        raise InputError(
            f"{out.name} would be of the whole fit. Drop the weekdays, hours and area."
        )
    if by_slot and (whole or table != "surface"):
        raise InputError("--by-slot is for the surface as .csv, .geojson or .tif. Drop it.")
    if region and district:
        raise InputError("Choose an area by --region or by --district, not both.")
    if out.resolve() in [
        Path(path).resolve() for path in (districts, region, streets, *(data or ())) if path
    ]:
        raise InputError(f"{out.name} is read here and would be written over. Choose another name.")
    check_writable(out)
    fit = load_fit(file)
    needed = bool(district) or table == "districts"
    city, known = selecting.fitted_city([fit], data, districts, district_field, reader, needed)
    lines = selecting.streets_in(streets, street_field, fit.study.grid.outline(), reader.encoding)
    area = together(districts_named(known, district)) if district else None
    area = Shape(read_region(region)) if region else area
    selection = select(fit.study, parse_weekdays(weekday or ()), parse_hours(hours), area, city)
    if whole:
        fit.share(out)
    else:
        content = export_bytes(
            fit, table, suffix, selection, districts=known, streets=lines, by_slot=by_slot, top=top
        )
        write_atomically(out, content)
    if as_json:
        print_json({"out": str(out), "table": table, "when": selection.label} | marks(fit))
    else:
        print(f"Wrote {out}")
    if whole:
        warn(f"{file_in_words(fit.study)}.")
    for note in small_print(fit):
        warn(note)
    if not whole and lacks_rows(table, selection):
        warn(f"Some of `observed` is blank. {selecting.GIVE_DATA}")
