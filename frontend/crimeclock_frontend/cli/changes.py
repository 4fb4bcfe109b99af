"""`crimeclock changes`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock_frontend.cli import reading, selecting
from crimeclock_frontend.cli.forecast import amount
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn
from crimeclock_frontend.cli.tables_out import check_out, write_table

if TYPE_CHECKING:
    from crimeclock.answers.changes import Changes
    from crimeclock.study.study import Study


@reading.with_reader
def command(
    file: Annotated[Path, typer.Argument(metavar="FIT.nc", help="A fit of the street model.")],
    days: Annotated[int, typer.Option(metavar="N", help="How many of the last days.")] = 14,
    data: selecting.Data = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv or .parquet table.")
    ] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Say what was unusual in a fit's last days: clusters, and districts out of their range."""
    from crimeclock.answers.changes import changes
    from crimeclock.results.storage import load_fit

    check_out(out, [file, districts, streets, *(data or ())])
    fit = load_fit(file)
    city, known = selecting.fitted_city([fit], data, districts, district_field, reader)
    lines = selecting.streets_in(streets, street_field, fit.study.grid.outline(), reader.encoding)
    result = changes(fit, days, districts=known, streets=lines, data=city)
    if out:
        write_table(out, result.table())
    if as_json:
        print_json(result.summary())
    else:
        _print_changes(result, fit.study)
    for note in result.notes:
        warn(note)
    if city is None:
        warn(
            f"Clusters are counted in whole cells, and districts not at all. {selecting.GIVE_DATA}"
        )


def _print_changes(result: "Changes", study: "Study") -> None:
    print(f"{result.crime_type}: {result.start} to {result.end}\n{result.headline}\n")
    for number, one in enumerate(result.clusters, 1):
        print(f"{number}. Around {one.name} ({one.lon:.5f}, {one.lat:.5f})")
        expected = amount(one.expected)
        print(
            f"   {one.observed} {one.extent(study)}, from {one.start} to {one.end}, "
            f"against {expected} expected."
        )
        print("  ", *filter(None, [one.rarity, one.caution]), end="\n\n")
    rows = [
        [
            x.name,
            "" if x.observed is None else f"{x.observed:,}",
            amount(x.expected),
            f"{x.low:,} to {x.high:,}",
            x.verdict or "",
        ]
        for x in (result.region, *result.areas)
    ]
    print_table(["area", "recorded", "expected", "90% range", ""], rows)
