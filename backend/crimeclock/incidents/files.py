"""From one file, several or a folder to Incidents."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from crimeclock.conditions import Condition
from crimeclock.errors import InputError
from crimeclock.incidents.checks.suspicious import leave_out_suspicious
from crimeclock.incidents.formats.packing import is_geodatabase
from crimeclock.incidents.incidents import Incidents
from crimeclock.incidents.joining.join import join_all
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.reader import Preview, read_file
from crimeclock.incidents.renaming import renamed
from crimeclock.incidents.reporting.questions import listing
from crimeclock.incidents.stored import has_broken_seal, is_saved
from crimeclock.incidents.values.words import words_of

PathText: TypeAlias = str | os.PathLike[str]

# What lies beside exports without being one: notes, fits, and the other parts of a shapefile.
NOT_EXPORTS = re.compile(
    r"^(\.|~\$|readme|licen)|\.(md|pdf|docx?|html|png|jpg|nc|log|ini|db|lnk|tmp|partial|crdownload"
    r"|py|r|ipynb|xml|dbf|shx|prj|cpg|sbn|sbx|qix|qmd)$",
    re.IGNORECASE,
)
_NO_EXPORT = "If it is no export, give the other files without it."


def read_incidents(
    path: PathText | Iterable[PathText],
    *,
    crs: str | None = None,
    timezone: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    aoristic: bool = True,
    drop_suspicious: bool = False,
    seed: int = 0,
    keep: Iterable[str] = (),
    omit: Iterable[str] = (),
    where: Iterable[Condition | str] = (),
    rename: Mapping[str, str] | Iterable[str] = (),
) -> Incidents:
    """Read a police export as it comes. The result's `report` says how, and what was left out.

    Several files, or a folder of them, are joined into one data set in which no incident counts
    twice. Most need no option. Where one is ambiguous, an InputError names the option to give.

    crs: the system of projected coordinates, such as "EPSG:32610".
    timezone: the zone for times marked UTC (by default the place's), "as-written" or "from-utc".
    sheet: the sheet, layer or member of a zip.
    columns: role to column name, such as {"category": "Offense"}; "" for no column.
    date_order: "dmy", "mdy" or "ymd".
    aoristic: whether figures and fits spread an incident between its from and to times.
    drop_suspicious: leave out single points that hold a suspicious share of the rows.
    keep, omit: columns to store for filters, or not to. Those of repeated codes are by default.
    where: the conditions that a fit will use. Their columns are stored, and no row is left out.
    rename: a category's old name to its new one, so that the two count as one.
    """
    kept, omitted = ((names,) if isinstance(names, str) else tuple(names) for names in (keep, omit))
    given = crs, timezone, sheet, columns or {}, date_order, encoding, aoristic, drop_suspicious
    filtered_by = tuple(Condition.of(condition).column for condition in where)
    options = ReadOptions(*given, seed, kept, omitted, filtered_by)
    named = [path] if isinstance(path, str | os.PathLike) else path
    paths = [Path(each).expanduser() for each in named]
    incidents = read_files({file: file.name for file in files_among(paths)}, options)
    incidents = renamed(incidents, rename)
    is_folder = len(paths) == 1 and paths[0].is_dir()
    return replace(incidents, name=paths[0].resolve().name) if is_folder else incidents


def read_files(
    files: Mapping[Path, str],
    options: ReadOptions,
    show: Callable[[Preview], object] = lambda preview: None,
) -> Incidents:
    """`files` gives what messages call each. `show` gets the first rows of each, largest first."""
    if len(files) == 1:
        return _read_one(*next(iter(files.items())), options, show)
    # The largest has the most evidence on how the others are to be read.
    each, read = replace(options, drop_suspicious=False, one_of_several=True), {}
    for file in sorted(files, key=lambda file: -file.stat().st_size if file.exists() else -1e18):
        try:
            read[file] = _read_one(file, files[file], each, show)
        except InputError as error:
            named = "" if files[file] in str(error) else f"{files[file]}: "
            error.args = (f"{named}{error} {_NO_EXPORT}",)
            error.message = f"{named}{error.message} {_NO_EXPORT}"
            raise
        each = replace(each, like=each.like or read[file].report)
    _check_named(list(read.values()), options)
    joined = join_all([read.pop(file) for file in files])
    return leave_out_suspicious(joined) if options.drop_suspicious else joined


def files_among(paths: Iterable[Path]) -> list[Path]:
    """Each once, with a folder's exports in its place."""
    files = [file for path in paths for file in _exports_in(path)]
    if not files:
        raise InputError("No file was given. Name an export, several, or a folder of them.")
    return list({file.resolve(): file for file in files}.values())


def _exports_in(folder: Path) -> list[Path]:
    if not folder.is_dir() or is_geodatabase(folder):
        return [folder]
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be read ({error.strerror}).") from None
    exports = [file for file in files if not NOT_EXPORTS.search(file.name)]
    if not exports:
        raise InputError(f"{folder} is a folder with no export in it. Name a file, or another.")
    return exports


def _read_one(
    file: Path, name: str, options: ReadOptions, show: Callable[[Preview], object]
) -> Incidents:
    if has_broken_seal(file):
        raise InputError(f"{name} is a saved data set that is damaged. Restore it from a copy.")
    if not is_saved(file) or options.columns or options.timezone or options.crs:
        return read_file(file, name, options, show)
    saved = replace(Incidents.load(file), name=name, aoristic=options.aoristic)
    return leave_out_suspicious(saved) if options.drop_suspicious else saved


def _check_named(parts: list[Incidents], options: ReadOptions) -> None:
    reports = [part.report for part in parts]
    names = [name for r in reports for name in (*r.columns.values(), *r.stored, *r.unstored)]
    for name in (*options.columns.values(), *options.keep, *options.omit):
        if name and words_of(name) not in map(words_of, names):
            raise InputError(
                f"None of the files has a column {name!r}. "
                f"Their columns are {listing(dict.fromkeys(names))}."
            )
