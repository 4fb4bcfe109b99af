"""The options of every command that reads an incident file."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crimeclock.errors import InputError
from crimeclock_frontend.cli.gathering import gathered
from crimeclock_frontend.cli.output import warn

if TYPE_CHECKING:
    from crimeclock.conditions import Condition
    from crimeclock.incidents import Incidents

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="Incidents: CSV, TSV, Excel, Parquet, GeoJSON or GeoPackage; gzip and zip too. "
        "Several files, or a folder, are one data set.",
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="COLUMN=VALUE|COLUMN~TEXT",
        help="Count only rows whose column has this value, or contains this text. Repeat for "
        "alternatives in one column, or for conditions on several.",
    ),
]
TestFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Test on this file, not on the fits' own hold-out."),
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
        "day, hour, minute, ampm, end_date, end_time, lon, lat, point, category, id, district, "
        "count, place, cross_street.",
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
    typer.Option(
        "--aoristic/--no-aoristic",
        help="Spread each incident evenly between its from and to times, or use the from time.",
    ),
]
Rename = Annotated[
    list[str] | None,
    typer.Option(metavar="OLD=NEW", help="Count a renamed category as one. Repeat it for more."),
]
DropSuspicious = Annotated[
    bool,
    typer.Option(
        "--drop-suspicious",
        help="Leave out single points with a suspicious share of rows, such as a police station.",
    ),
]
Keep = Annotated[
    list[str] | None,
    typer.Option("--keep", metavar="COLUMN", help="Store this column too, for filters."),
]
Omit = Annotated[
    list[str] | None,
    typer.Option(
        "--omit", metavar="COLUMN", help="Do not store this column, or these case numbers."
    ),
]


@dataclass(frozen=True)
class Reader:
    crs: Crs = None
    timezone: Timezone = None
    sheet: Sheet = None
    columns: Columns = None
    date_order: DateOrder = None
    encoding: Encoding = None
    aoristic: Aoristic = True
    drop_suspicious: DropSuspicious = False
    rename: Rename = None
    keep: Keep = None
    omit: Omit = None

    def read(
        self, files: Path | list[Path], seed: int = 0, where: "Iterable[Condition | str]" = ()
    ) -> "Incidents":
        """The columns that `where` names are read too, whatever they hold."""
        from crimeclock.incidents import read_incidents  # pandas would slow down --help

        options: dict[str, Any] = asdict(self) | {"columns": _roles(self.columns or [])}
        options |= {"keep": self.keep or (), "omit": self.omit or (), "rename": self.rename or ()}
        return read_incidents(files, seed=seed, where=where, **options)

    def read_test(self, file: Path | None, seed: int = 0) -> "Incidents | None":
        if file is None:
            if self != Reader():
                raise InputError(
                    "The options for reading a file apply to --test. Add it, or drop them."
                )
            return None
        incidents = self.read(file, seed)
        for warning in incidents.warnings:
            warn(warning)
        return incidents


with_reader = gathered("reader", Reader)


def _roles(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--column takes ROLE=NAME, such as category=Offense, not {pair!r}.")
    return dict(pair.split("=", 1) for pair in pairs)
