"""`crimeclock changes`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock_frontend.cli import selecting
from crimeclock_frontend.cli.forecast import amount
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn
from crimeclock_frontend.cli.tables_out import check_out, write_table

if TYPE_CHECKING:
    from crimeclock.answers.changes import Changes


def command(
    file: Annotated[Path, typer.Argument(metavar="FIT.nc", help="A fit of the street model.")],
    days: Annotated[int, typer.Option(metavar="N", help="How many of the last days.")] = 14,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    encoding: selecting.Encoding = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv or .parquet table.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what was unusual in a fit's last days: clusters, and districts out of their range."""
    from crimeclock.answers.changes import changes
    from crimeclock.results.storage import load_fit

    check_out(out, [file, districts, streets])
    fit = load_fit(file)
    outline = fit.study.grid.outline()
    areas, rows = selecting.districts_and_rows(districts, district_field, outline, False, encoding)
    result = changes(
        fit,
        days,
        districts=areas,
        streets=selecting.streets_in(streets, street_field, outline, encoding),
    )
    if rows is not None and rows.digest == fit.study.digest:
        from crimeclock.answers.review import recounted

        result = recounted(result, fit, rows, areas)
    if out:
        write_table(out, result.table())
    if as_json:
        print_json(result.summary())
    else:
        _print_changes(result)
    for note in result.notes:
        warn(note)


def _print_changes(result: "Changes") -> None:
    print(f"{result.crime_type}: {result.start} to {result.end}\n{result.headline}\n")
    for number, one in enumerate(result.clusters, 1):
        print(
            f"{number}. Within {one.radius_m:.0f} m, near {one.name} ({one.lon:.5f}, {one.lat:.5f})"
        )
        expected = amount(one.expected)
        print(f"   {one.observed} from {one.start} to {one.end}, against {expected} expected.")
        print("  ", *filter(None, [one.rarity, one.caution]), end="\n\n")
    rows = [
        [x.name, f"{x.observed:,}", amount(x.expected), f"{x.low:,} to {x.high:,}", x.verdict]
        for x in (result.region, *result.areas)
    ]
    print_table(["area", "recorded", "expected", "90% range", ""], rows)
