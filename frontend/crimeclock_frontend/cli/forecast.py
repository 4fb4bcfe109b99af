"""`crimeclock forecast`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock_frontend.cli import choices, reading, selecting
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn
from crimeclock_frontend.cli.tables_out import check_out, write_table

if TYPE_CHECKING:
    from crimeclock.answers.forecast import Forecast


@reading.with_reader
def command(
    file: Annotated[Path, typer.Argument(metavar="FIT.nc", help="A fit of the street model.")],
    first: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="Default: the day after the data end."),
    ] = None,
    days: Annotated[int, typer.Option(metavar="N", help="How many days.")] = 7,
    weekday: selecting.Weekdays = None,
    hours: selecting.Hours = None,
    region: Annotated[
        str | None, typer.Option(metavar="FILE|W,S,E,N", help="Count only this area.")
    ] = None,
    data: selecting.Data = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv or .parquet table.")
    ] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Forecast the count of incidents on named dates, up to a year ahead."""
    from crimeclock.answers.forecast import forecast
    from crimeclock.city.shapes import read_region
    from crimeclock.results.exports.selection import parse_weekdays
    from crimeclock.results.storage import load_fit

    check_out(out, [file, districts, region, *(data or ())])
    fit = load_fit(file)
    city, known = selecting.fitted_city([fit], data, districts, district_field, reader)
    result = forecast(
        fit,
        first,
        days,
        weekdays=parse_weekdays(weekday) if weekday else None,
        hours=None if hours is None else choices.hours("--hours", hours),
        area=None if region is None else fit.shares_of(read_region(region), city),
        districts=known,
    )
    if out:
        write_table(out, result.table())
    if as_json:
        print_json(result.summary())
    else:
        _print_forecast(result)
    for note in result.notes:
        warn(note)


def _print_forecast(result: "Forecast") -> None:
    print(f"{result.crime_type}: {result.start} to {result.end} {result.shift}".rstrip())
    print(
        f"Expect {amount(result.expected)}; 9 times in 10, from {result.low:,} to {result.high:,}."
    )
    if result.districts:
        rows = [[x.name, amount(x.expected), f"{x.low:,} to {x.high:,}"] for x in result.districts]
        print()
        print_table(["district", "expected", "90% range"], rows)


def amount(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 10 else f"{expected:.{1 if expected >= 1 else 2}f}"
