"""`crimeclock plan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import write_atomically
from crimeclock_frontend.cli import choices, reading, selecting
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn

if TYPE_CHECKING:
    from crimeclock.answers.planning import Plan
    from crimeclock.units import Units


@reading.with_reader
def command(
    file: Annotated[Path, typer.Argument(metavar="FIT.nc", help="A fit of any model.")],
    weekday: Annotated[
        list[str] | None,
        typer.Option(metavar="DAY", help="Such as Fri. Repeat for several. Default: every day."),
    ] = None,
    hours: Annotated[
        str | None,
        typer.Option(metavar="FROM-TO", help="The shift, such as 22-6. Default: the whole day."),
    ] = None,
    start: selecting.From = None,
    days: selecting.Days = None,
    places: selecting.Places = None,
    length: selecting.Length = None,
    cells: Annotated[
        int | None, typer.Option(metavar="N", help="Or: so many cells. Default with no blocks: 10.")
    ] = None,
    area: Annotated[
        float | None, typer.Option(metavar="KM2", help="Or: the densest cells that fit this area.")
    ] = None,
    region: Annotated[
        str | None,
        typer.Option(metavar="FILE|W,S,E,N", help="Only cells that lie mostly in this region."),
    ] = None,
    data: selecting.Data = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    district: Annotated[
        str | None, typer.Option(metavar="NAME", help="Plan within this district.")
    ] = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv, .geojson or .gpkg.")
    ] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """List the places and hours of a shift with the most expected incidents."""
    from crimeclock.answers.plan_files import check_plan_format, plan_bytes
    from crimeclock.answers.planning import plan
    from crimeclock.city.shapes import read_region
    from crimeclock.results.exports.selection import parse_weekdays
    from crimeclock.results.storage import load_fit

    if out:
        check_plan_format(out.suffix.lower())
    if out and out.resolve() in [
        Path(p).resolve() for p in (districts, region, streets, *(data or ())) if p
    ]:
        raise InputError(f"{out.name} is read here and would be written over. Choose another name.")
    fit = load_fit(file)
    grid, dawn = fit.study.grid, fit.study.clock.day_start
    shift = (dawn, dawn) if hours is None else choices.hours("--hours", hours)
    where = None if region is None else grid.cover(read_region(region)) >= 0.5
    city, known = selecting.fitted_city(
        [fit], data, districts, district_field, reader, bool(district)
    )
    result = plan(
        fit,
        parse_weekdays(weekday or ()),
        shift,
        places=places,
        length_km=length,
        cells=cells,
        area_km2=area,
        where=where,
        start=start,
        days=days,
        district=district,
        districts=known,
        streets=selecting.streets_in(streets, street_field, grid.outline(), reader.encoding),
        data=city,
    )
    if out:
        write_atomically(out, plan_bytes(result, fit.study, out.suffix.lower()))
    if as_json:
        print_json(result.summary())
    else:
        _print_plan(result, grid.units)
    for note in result.notes:
        warn(note)


def _print_plan(result: "Plan", units: "Units") -> None:
    within = f", {result.within}" if result.within else ""
    dates = f", {result.start} to {result.end}" if result.start else ""
    print(f"{result.crime_type}: {result.shift}{within}{dates}\n")
    if result.by_blocks:
        _print_blocks(result, units)
    else:
        _print_cells(result, units)


def _print_places(header: list[str], rows: list[list[str]]) -> None:
    """The last column is the busiest hours, which a fit of whole days does not have."""
    shown = slice(None if any(row[-1] for row in rows) else -1)
    print_table(header[shown], [row[shown] for row in rows])


def _print_cells(result: "Plan", units: "Units") -> None:
    header = ["place", "area", "lon", "lat", "a shift", "90% interval", "in top", "busiest hours"]
    rows = [
        [
            f"{place.rank:>2} {place.name}{' (!)' if place.caution else ''}",
            str(place.patrol_area),
            f"{place.lon:.5f}",
            f"{place.lat:.5f}",
            f"{place.expected:#.3g}",
            f"{place.low:#.3g} to {place.high:#.3g}",
            f"{place.chance_top:.0%}",
            place.peak_hours,
        ]
        for place in result.places
    ]
    _print_places(header, rows)
    for place in result.places:
        if place.caution:
            print(f"\n(!) {place.rank} {place.name}: {place.caution}")
    print(
        f"\nTogether: {result.expected:#.3g} incidents a shift ({result.low:#.3g} to "
        f"{result.high:#.3g}), which is {result.incident_share:.0%} of those expected"
        f"{f' in {result.within}' if result.within else ''}, on {result.area_share:.1%} of the "
        f"area ({units.area(result.area_km2, 2)}). Places with one area number are one patrol's."
    )


def _print_blocks(result: "Plan", units: "Units") -> None:
    stops, whole = {stop.block: stop for stop in result.blocks}, result.on_blocks
    assert whole
    rows = [
        [
            f"{run.number if block == run.blocks[0] else '':>2} {stop.name}",
            f"{stop.expected:#.3g}",
            f"{stop.low:#.3g} to {stop.high:#.3g}",
            f"{stop.observed:,} of {stop.observed_in_all:,}",
            stop.peak_hours,
        ]
        for run in result.runs
        for block in run.blocks
        for stop in [stops[block]]
    ]
    _print_places(["run and place", "a shift", "90% interval", "recorded", "busiest hours"], rows)
    length = ""
    if whole.length_km:
        street = units.length(1000 * whole.length_km, 2)
        length = f", on {whole.length_share:.1%} of the streets ({street})"
    print(
        f"\nTogether: {whole.expected:#.3g} incidents a shift ({whole.low:#.3g} to "
        f"{whole.high:#.3g}), which is {whole.incident_share:.0%} of those expected"
        f"{f' in {result.within}' if result.within else ''}{length}. A run is one patrol's, in the "
        "order of the walk. Recorded: in this shift, and in all, over the fitted period."
    )
    for stop in result.blocks:
        if stop.caution:
            print(f"\n(!) Set apart: {stop.name}, {stop.observed:,} recorded. {stop.caution}")
