"""The options of every command that reads an incident file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crimeclock.errors import InputError

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents

File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="Incidents: CSV, TSV, Excel, Parquet, GeoJSON or GeoPackage; gzip and zip too.",
    ),
]
Crs = Annotated[
    str | None,
    typer.Option(
        "--crs", metavar="EPSG:n", help="The coordinate system, if places are not in degrees."
    ),
]
Timezone = Annotated[
    str | None,
    typer.Option(
        "--timezone",
        metavar="ZONE|as-written",
        help="Convert times marked UTC to this zone (default: the place's own), or not at all. "
        "from-utc converts times that are UTC but not marked so.",
    ),
]
Sheet = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The sheet, layer or file in a zip to read."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="Use this column, or none if NAME is empty. Roles: datetime, date, time, year, month, "
        "day, hour, minute, ampm, end_date, end_time, lon, lat, point, category, id, district.",
    ),
]
DateOrder = Annotated[
    str | None,
    typer.Option(
        "--date-order", metavar="dmy|mdy|ymd", help="How to read a date such as 01/02/03."
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250."),
]
Aoristic = Annotated[
    bool,
    typer.Option("--aoristic", help="Draw each time at random between its from and to times."),
]
DropSuspicious = Annotated[
    bool,
    typer.Option(
        "--drop-suspicious",
        help="Leave out single points with a suspicious share of rows, such as a police station.",
    ),
]


def read_file(
    file: Path,
    crs: str | None = None,
    timezone: str | None = None,
    sheet: str | None = None,
    columns: list[str] | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    aoristic: bool = False,
    drop_suspicious: bool = False,
    seed: int = 0,
) -> "Incidents":
    from crimeclock.incidents import read_incidents  # pandas is slow to import, and --help is not

    return read_incidents(
        file,
        crs=crs,
        timezone=timezone,
        sheet=sheet,
        columns=_roles(columns or []),
        date_order=date_order,
        encoding=encoding,
        aoristic=aoristic,
        drop_suspicious=drop_suspicious,
        seed=seed,
    )


def _roles(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--column takes ROLE=NAME, such as category=Offense, not {pair!r}.")
    return dict(pair.split("=", 1) for pair in pairs)
