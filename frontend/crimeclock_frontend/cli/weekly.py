"""`crimeclock weekly`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import crimeclock
from crimeclock.errors import InputError
from crimeclock.files import check_writable, sole_use, write_atomically
from crimeclock.models import recommended_model
from crimeclock.sampling.pool import ONE_THREAD, batch_runner, usable_cores
from crimeclock_frontend.cli import choices, reading, selecting, specifying
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, progress_bar, warn
from crimeclock_frontend.cli.sheet import Categories
from crimeclock_frontend.cli.specifying import Number, Text, Texts, option

if TYPE_CHECKING:
    from crimeclock.city.city import City
    from crimeclock.weekly.folder import Folder
    from crimeclock.weekly.followed import Followed
    from crimeclock.weekly.staffing import Rota
    from crimeclock.weekly.week import Week

_FITTING = ("region", "cell_size", "start", "seed", "max_rounds")
_WRITTEN = {"briefing": "briefing.html", "sheet": "sheet.xlsx", "printed_sheet": "sheet.html"}


@reading.with_reader
def command(
    files: reading.Files,
    folder: Annotated[Path, option("DIR", "Where the fits, the sheet and the briefing are kept.")],
    category: Categories = None,
    where: reading.Where = None,
    sensitive: Annotated[Texts, option("NAME", "Treat this category as sensitive.")] = None,
    not_sensitive: Annotated[Texts, option("NAME", "Do not, whatever its name says.")] = None,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    district: Annotated[Text, option("NAME", "Write the briefing for this district.")] = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    shift: Annotated[
        Texts, option("NAME=HH:MM", "A shift and its start. Default: from 06, 14 and 22.")
    ] = None,
    patrol_hours: Annotated[int | None, option("N", "A week's hours, to share out.")] = None,
    weight: Annotated[Texts, option("TYPE=X", "How much a type counts for staffing.")] = None,
    region: Annotated[Text, option("FILE|W,S,E,N", "Default: drawn round the incidents.")] = None,
    cell_size: Annotated[Number, option("METRES", "Default: 200.")] = None,
    start: Annotated[Text, option("DATE", "The first day to fit.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the draws.")] = 0,
    max_rounds: Annotated[int | None, option("N", "Stop unconverged after N. Default: 40.")] = None,
    workers: specifying.Workers = None,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Fit or update each crime type, and write the sheet and one briefing.

    Give all the exports each time, or their folder. With nothing new, it does nothing.
    """
    _make(folder, files)
    os.environ.update(ONE_THREAD | dict(os.environ))
    busy = f"Another round is running in {folder}. Wait for it to end."
    with (
        sole_use(folder / ".lock", busy),
        batch_runner(workers, recommended_model().steps.values()) as run_batch,
        progress_bar() as show,
    ):
        from crimeclock.city.districts import districts_named
        from crimeclock.weekly.fits import spec_for
        from crimeclock.weekly.folder import Folder, city_digest, digest_of
        from crimeclock.weekly.followed import followed_types

        kept = Folder(folder)
        given = specifying.Options(
            region=region, cell_size=cell_size, start=start, seed=seed, max_rounds=max_rounds
        ).given()
        fitting = {name: given[name] for name in _FITTING if name in given}
        show("Reading the incidents", 0)
        incidents = reader.read(files, seed, where or ())
        types = followed_types(incidents, category, where or ())
        specs = [spec_for(one.kind, **fitting).model_dump_json() for one in types]
        rota = _rota(types, shift, patrol_hours, weight)
        city = selecting.city_of(incidents, districts, district_field, reader.encoding)
        city = _marked(city, sensitive, not_sensitive)
        if streets or street_field:
            lines = selecting.streets_in(streets, street_field, city.region, reader.encoding)
            city = replace(city, streets=lines)
        if district:
            districts_named(city.districts, [district])
        drawn = [(one.name, one.geometry.wkb) for one in city.drawn]
        asked = digest_of(crimeclock.__version__, city_digest(city), specs, drawn, rota, district)

        if asked == kept.record.asked and all(
            map(Path.exists, _paths(folder, kept.record.summary))
        ):
            notes = [f"Nothing is new since the last round, so {folder} is as it was."]
            summary, failed = kept.record.summary, []
        else:
            from crimeclock.weekly.sheet import sheet_of
            from crimeclock.weekly.week import Week

            done: list[str] = []

            def on_done(one: "Followed") -> None:
                done.append(one.name)
                show(f"{one.name} is done", len(done) / len(types))

            show(f"Fitting {len(types)} crime type{'s' * (len(types) > 1)}", 0)
            pooled = (workers or usable_cores()) > 1
            got = kept.bring_up_to_date(city, types, fitting, run_batch, pooled, on_done)
            week = Week(city, sheet_of(city, types), got.outlooks, got.foretold, got.without, rota)
            _write(kept, week, district)
            summary, failed = week.summary(kept.record.files, district), got.failed
            kept.record.asked, kept.record.summary = "" if failed else asked, summary
            kept.save()
            notes = [*incidents.warnings, *week.notes]

    document = _document(folder, summary)
    if as_json:
        print_json(document)
    else:
        _print_round(document)
    for note in notes:
        warn(note)
    if failed:
        raise typer.Exit(1)


def _marked(city: "City", sensitive: list[str] | None, ordinary: list[str] | None) -> "City":
    from crimeclock.city.events import resolve_categories

    yes, no = (
        resolve_categories(tuple(x or ()), city.incidents.categories) for x in (sensitive, ordinary)
    )
    if both := set(yes) & set(no):
        raise InputError(f"{min(both)} is given as --sensitive and as --not-sensitive. Choose one.")
    return replace(city, marks=dict.fromkeys(yes, True) | dict.fromkeys(no, False))


def _make(folder: Path, files: list[Path]) -> None:
    outputs = [(folder / name).resolve() for name in ("", *_WRITTEN.values())]
    if any(file.resolve() in outputs for file in files):
        raise InputError(
            f"The round would read what it writes in {folder}. Give it its own folder."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be a folder ({error.strerror}). Choose another."
        ) from None
    for name in _WRITTEN.values():
        check_writable(folder / name)


def _rota(types: list["Followed"], shifts: Texts, hours: int | None, weights: Texts) -> "Rota":
    from crimeclock.weekly.staffing import Rota, read_shifts

    names = {x.casefold(): one.name for one in types for x in (one.kind.crime_type, one.name)}
    found = {}
    for name, value in (choices.named("--weight", "TYPE=X", text) for text in weights or ()):
        try:
            found[names[name.casefold()]] = float(value)
        except (KeyError, ValueError):
            known = ", ".join(one.name for one in types)
            raise InputError(
                f"--weight takes a type and a number, not {name}={value}. The types are {known}."
            ) from None
    return Rota(read_shifts(",".join(shifts)) if shifts else Rota().shifts, hours, found)


def _write(kept: "Folder", week: "Week", district: str | None) -> None:
    from crimeclock.results.storage import load_fit
    from crimeclock.weekly.workbook import workbook_bytes
    from crimeclock_frontend.briefing.weekly import sheet_page, weekly_briefing

    briefing = weekly_briefing(week, district, lambda name: load_fit(kept.fit_path(name)).study)
    contents = briefing.encode(), workbook_bytes(week), sheet_page(week).encode()
    for name, content in zip(_WRITTEN.values(), contents, strict=True):
        write_atomically(kept.path / name, content)


def _document(folder: Path, summary: dict[str, Any]) -> dict[str, Any]:
    """The record has only the files' names, so that the folder can be moved."""
    types = [x | {"fit": x["fit"] and str(folder / "fits" / x["fit"])} for x in summary["types"]]
    return summary | {"types": types} | {key: str(folder / x) for key, x in _WRITTEN.items()}


def _paths(folder: Path, summary: dict[str, Any]) -> list[Path]:
    document = _document(folder, summary)
    fits = [one["fit"] for one in document["types"] if one["fit"]]
    return list(map(Path, [*fits, *(document[key] for key in _WRITTEN)]))


def _print_round(document: dict[str, Any]) -> None:
    print(f"The week to {document['to']}\n")
    for lead in document["leads"]:
        print(f"{lead['headline']}. {lead['detail']}")
    print(end="\n" if document["leads"] else "Nothing stands out.\n\n")
    rows = [
        [one["name"], f"{one['expected']:,.1f}", f"{one['low']:,} to {one['high']:,}"]
        if one["fit"]
        else [one["name"], "–", "–"]
        for one in document["types"]
    ]
    print_table(["next week", "expected", "90% range"], rows)
    print(f"\nThe briefing is {document['briefing']}, and the sheet {document['sheet']}.")
