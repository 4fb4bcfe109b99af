"""`crimeclock sheet`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli import reading, selecting
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn
from crimeclock_frontend.cli.specifying import option

if TYPE_CHECKING:
    from crimeclock.weekly.sheet import Sheet

Categories = Annotated[
    list[str] | None,
    option("NAME", "A crime type. Repeat it for each. Default: the file's main offences."),
]
_ENDINGS = (".xlsx", ".csv", ".html")


@reading.with_reader
def command(
    files: reading.Files,
    to: Annotated[str | None, option("DATE", "The week's last day. Default: the file's.")] = None,
    category: Categories = None,
    where: reading.Where = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    out: Annotated[Path | None, option("FILE", "Also write .xlsx, .csv or .html.")] = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Count crime types by district: 7 days, 28 days and the year, each beside last year."""
    from crimeclock.weekly.sheet import sheet

    if out:
        if out.suffix.lower() not in _ENDINGS:
            raise InputError(f"The sheet cannot be {out.name}. End it in {' or '.join(_ENDINGS)}.")
        check_writable(out)
    incidents = reader.read(files, where=where or ())
    city = selecting.city_of(incidents, districts, district_field, reader.encoding)
    found = sheet(city, to, categories=category, where=where or ())
    if out:
        from crimeclock.weekly.week import Week
        from crimeclock_frontend.sheet_files import sheet_bytes

        write_atomically(out, sheet_bytes(Week(city, found), out.suffix.lower()))
    if as_json:
        print_json(found.summary())
    elif out:
        print(f"Wrote {out}")
    else:
        _print_sheet(found)
    for note in (*incidents.warnings, *found.notes):
        warn(note)


def _print_sheet(sheet: "Sheet") -> None:
    from crimeclock.study.naming import district_label

    print(f"{sheet.source}, to {sheet.to:%A} {sheet.to}")
    heads = [head for one in sheet.columns for head in (one.title, one.heads[1], "change")]
    for district in (None, *(one.name for one in sheet.districts)):
        rows = [[one.name] for one in sheet.types]
        for row, one in zip(rows, sheet.types, strict=True):
            for figure in sheet.line(one, district):
                counts = zip((figure.now, figure.before), figure.short, strict=True)
                row += ["–" if n is None else f"{'†' * short}{n:,}" for n, short in counts]
                row += [figure.change_text]
        print()
        print_table([district_label(district or "Whole city"), *heads], rows)
