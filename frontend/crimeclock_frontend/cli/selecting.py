"""The options by which `plan`, `export` and `report` choose hours, weekdays and places."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import crimeclock
from crimeclock.errors import InputError
from crimeclock_frontend.cli.output import warn

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from crimeclock.city.city import City
    from crimeclock.city.districts import District
    from crimeclock.incidents import Incidents
    from crimeclock.results.fit import Fit
    from crimeclock.study.streets import Streets
    from crimeclock_frontend.cli.reading import Reader

Weekdays = Annotated[
    list[str] | None, typer.Option(metavar="DAY", help="Such as Fri, Fri,Sat or Mon-Fri.")
]
Hours = Annotated[str | None, typer.Option(metavar="FROM-TO", help="Such as 22-6 or 18:30-02:00.")]
From = Annotated[
    str | None,
    typer.Option("--from", metavar="DATE", help="For dates from this one, not a typical week."),
]
Days = Annotated[
    int | None, typer.Option(metavar="N", help="For so many dates. Default with --from: 7.")
]
Places = Annotated[
    int | None, typer.Option(metavar="N", help="How many blocks and corners. Default: 15.")
]
Length = Annotated[
    float | None, typer.Option(metavar="KM", help="Or: the busiest that fit this much street.")
]
Districts = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="District polygons, or incidents with a district column."),
]
DistrictField = Annotated[
    str | None, typer.Option(metavar="NAME", help="The polygons' field that names them.")
]
Data = Annotated[
    list[Path] | None,
    typer.Option(
        "--data",
        metavar="FILE",
        help="The incidents that were fitted, for exact recorded figures. Repeat for several.",
    ),
]
StreetFile = Annotated[
    Path | None,
    typer.Option("--streets", metavar="FILE", help="Street lines with names, to name and draw."),
]
StreetField = Annotated[
    str | None, typer.Option(metavar="NAME", help="The lines' field that names them.")
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The code page of district and street names, such as cp1253."
    ),
]
GIVE_DATA = "Give the fitted incidents with --data FILE, and every area is counted from its rows."
_POLYGON_FILES = (".geojson", ".json", ".gpkg", ".shp", ".zip")


def city_of(
    incidents: "Incidents",
    districts: Path | None = None,
    field: str | None = None,
    encoding: str | None = None,
) -> "City":
    """For a command that takes FILE...: with the polygons of --districts, or else its own."""
    from crimeclock.city.city import City

    if districts is None and field is None:
        return City(incidents)
    return City(incidents, districts_in(districts, field, City(incidents).region, True, encoding))


def fitted_city(
    fits: Sequence["Fit"],
    data: list[Path] | None,
    districts: Path | None,
    field: str | None,
    reader: "Reader",
    needed: bool = False,
) -> tuple["City | None", tuple["District", ...]]:
    """The rows behind the fits, if they were given, and the districts, which may be `needed`."""
    import shapely

    from crimeclock.city.city import City
    from crimeclock.city.districts import districts_meeting
    from crimeclock.fitting.same_rows import check_same_rows
    from crimeclock.study.shares import weighed

    region = shapely.union_all([fit.study.grid.outline() for fit in fits])
    traced = districts is not None and districts.suffix.lower() not in _POLYGON_FILES
    files = data or ([districts] if districts and traced else [])
    drawn: tuple[District, ...] = ()
    if not files or field or (districts and files != [districts]):
        drawn = districts_in(districts, field, region, needed, reader.encoding)
    if not files:
        if reader != type(reader)(encoding=reader.encoding):
            raise InputError(
                "The options for reading a file apply to --data. Add it, or drop them."
            )
        return None, drawn
    where = [condition for fit in fits for condition in fit.spec.where]
    city = City(reader.read(files, fits[0].spec.seed, where if data else ()), drawn)
    if (needed or districts) and not districts_meeting(city.districts, region):
        raise InputError(
            f"{city.incidents.name} names no districts here.",
            terminal="Give a file of district polygons with --districts.",
        )
    found = tuple(districts_meeting(city.districts, region))
    try:
        for fit in fits:
            check_same_rows(fit.study, city)
    except InputError as error:
        if data:
            raise
        warn(f"{error} It is used only for its districts.")
        return None, found
    return city, weighed(fits[0].study, found, city) if len(fits) == 1 else found


def districts_in(
    path: Path | None,
    field: str | None,
    region: "BaseGeometry",
    needed: bool,
    encoding: str | None = None,
) -> tuple["District", ...]:
    """Those of a file of polygons, or traced from a file of incidents."""
    from crimeclock.city.districts import districts_meeting, read_districts, trace_districts

    if path is None:
        if needed or field:
            raise InputError("Say where the districts are, with --districts FILE.")
        return ()
    rows = None
    if path.suffix.lower() in _POLYGON_FILES:
        found = read_districts(path, field, encoding)
    else:
        rows = crimeclock.read_incidents(path, encoding=encoding)
        found = trace_districts(rows, region)
    if rows is not None and not found:
        raise InputError(f"{path.name} names no districts here. Give a file of district polygons.")
    if not districts_meeting(found, region):
        raise InputError(f"No district of {path.name} meets the fit's region. Give another file.")
    return found


def streets_in(
    path: Path | None, field: str | None, region: "BaseGeometry", encoding: str | None = None
) -> "Streets | None":
    from crimeclock.study.streets import read_streets

    if path is None:
        if field:
            raise InputError("Say where the streets are, with --streets FILE.")
        return None
    if not (found := read_streets(path, field, encoding)).meet(region.bounds):
        raise InputError(f"No street of {path.name} meets the fit's region. Give another file.")
    return found
