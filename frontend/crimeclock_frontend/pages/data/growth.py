"""Adding newer rows to a data set: what a file would bring, and what each one has brought."""

from contextlib import suppress
from typing import Any

from dash import html

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.joining.reports import lies_elsewhere, lost
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.reporting.report import Addition
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.data.uploads import Upload
from crimeclock_frontend.pages.data.zones import exports_zone
from crimeclock_frontend.shell import updating
from crimeclock_frontend.shell.components import button, card, notice
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

_FILES_SHOWN = 6
_SETS_TRIED = 2  # as the one that an upload continues; each has to be loaded
_OLDER_IMPORT = (
    "This data set was imported before street names and other columns were kept. Add its original "
    "file here: no row will count twice, places will get names, and you can filter by columns "
    "such as description or premises."
)


def aim(workspace: Workspace, upload: Upload, dataset_id: str | None) -> None:
    """Point the upload at the data set's rows as they are now, or at none."""
    with upload.lock:
        upload.base = None
        if dataset_id:
            dataset = workspace.dataset(dataset_id)
            upload.base = dataset, workspace.incidents(dataset.id, dataset.version)


def store(workspace: Workspace, upload: Upload) -> DatasetRecord:
    incidents = upload.to_store()
    if upload.base is None:
        sheet = f", {upload.options.sheet}" if upload.options.sheet else ""
        name = incidents.name if upload.others else upload.name
        return workspace.add_dataset(incidents, f"{name}{sheet[:60]}")
    dataset, before = upload.base
    return dataset if _is_same(before, incidents) else workspace.add_version(dataset, incidents)


def outcome(before: DatasetRecord | None, after: DatasetRecord) -> str:
    """What storing an upload did."""
    if before is None:
        return f"Imported as {after.name}: {extent(after)}."
    if before.version == after.version:
        return f"{after.name} had all of this already. Nothing has changed."
    return f"After {after.change}, {after.name} has {extent(after)}."


def extent(dataset: DatasetRecord) -> str:
    return f"{counted(dataset.rows)}, {dates(dataset.period)}"


def prospect(workspace: Workspace, token: str, upload: Upload, read: Incidents | None) -> Any:
    """For the review: what adding would change, or the data set that the file seems to continue."""
    if read is None:
        return None
    if upload.base is None:
        return _repetition(workspace, read) or _suggestion(workspace, token, read)
    (dataset, before), after = upload.base, upload.to_store()
    file = after.report.files[-1]
    counts = {"new rows": file.new, "repeated": file.repeated, "corrected": file.corrected}
    counts |= {"withdrawn": file.withdrawn} if file.withdrawn else {}
    counts |= {"left out": left} if (left := sum(g.rows for g in lost(read.report))) else {}
    facts = [f"It will have {counted(len(after))}, {dates(after.period)}.", *file.notes]
    gained = ["street names"] * (after.has_places > before.has_places)
    gained += ["case numbers"] * (after.has_cases > before.has_cases)
    if gained := gained + [name for name in after.coded if name not in before.coded]:
        facts.append(f"It gains {', '.join(gained)}.")
    warnings = [text for text in after.breaks.warnings if text not in before.breaks.warnings]
    return card(
        f"What this adds to {dataset.name}",
        parts.stats((f"{rows:,}", label) for label, rows in counts.items()),
        notice("The data set has all of this already.") if _is_same(before, after) else None,
        *(notice(text, "warning") for text in (*warnings, *file.warnings)),
        html.P(" ".join(facts), className="note"),
    )


def _is_same(before: Incidents, after: Incidents) -> bool:
    return (before.digest, before.detail_digest) == (after.digest, after.detail_digest)


def _repetition(workspace: Workspace, read: Incidents) -> html.Div | None:
    """What importing would do to a data set that has the very same incidents."""
    if (dataset := workspace.holder_of(read)) is None:
        return None
    same = f"{dataset.name} has these incidents already"
    if not workspace.changes_details(dataset, read):
        return notice(f"{same}. Importing them changes nothing.")
    said = [f"{same}. Importing gives it the columns chosen here, and can be undone."]
    with suppress(InputError):
        had, has = _columns(workspace.incidents(dataset.id)), _columns(read)
        for verb, names in (("loses", had - has), ("gains", has - had)):
            said += [f"It {verb} {', '.join(sorted(names))}."] * bool(names)
    return notice(" ".join(said), "warning")


def _columns(incidents: Incidents) -> set[str]:
    named = {"street names": incidents.has_places, "case numbers": incidents.has_cases}
    return {*incidents.coded, *(name for name, has in named.items() if has)}


def _suggestion(workspace: Workspace, token: str, read: Incidents) -> html.Div | None:
    earlier = [d for d in workspace.datasets() if d.period[1] < read.period[1] and not d.simulated]
    for dataset in earlier[:_SETS_TRIED]:
        with suppress(InputError):
            stored = workspace.incidents(dataset.id)
            if stored.categories.keys() & read.categories.keys() and not lies_elsewhere(
                stored, read
            ):
                address = f"/data?upload={token}&to={dataset.id}"
                link = html.A("Add it there instead", href=address, className="button small")
                text = f"This looks like a newer export of {dataset.name}."
                return html.Div([text, link], className="notice info data-point", role="note")
    return None


def growth_card(workspace: Workspace, dataset: DatasetRecord, incidents: Incidents | None) -> Any:
    zone = exports_zone(
        "data-newer", "Add newer rows", "Drop the next export here. It may overlap.", dataset.id
    )
    files = incidents.report.files if incidents else ()
    older = incidents and incidents.report.columns and not incidents.report.options
    undo: list[Any] = [button(f"Undo {dataset.change}", "data-undo", hidden=not dataset.earlier)]
    if dataset.earlier:
        then = workspace.dataset(dataset.id, dataset.earlier)
        back = f"It has {extent(dataset)}."
        if then.digest != dataset.digest:
            back += f" Undoing would leave {extent(then)}."
        undo.insert(0, html.Span(back, className="note"))
    return card(
        f"Newer rows for {dataset.name}",
        notice(_OLDER_IMPORT) if older else None,
        zone,
        files_table(files) if files else None,
        *updating.offers(workspace, dataset.id),
        html.Div(undo, className="data-confirm", hidden=not dataset.earlier),
        note="No incident counts twice, and where a row was corrected the newer wins.",
    )


def files_table(files: tuple[Addition, ...]) -> html.Div:
    """The latest first."""
    heads = dict.fromkeys(["File", "New", "Repeated", "Corrected", "Withdrawn", "Period"], "")
    rows = [
        parts.row(
            file.name,
            [f"{n:,}" for n in (file.new, file.repeated, file.corrected, file.withdrawn)]
            + [dates(file.period)],
        )
        for file in files[::-1][:_FILES_SHOWN]
    ]
    if earlier := files[:-_FILES_SHOWN]:
        new = f"{sum(file.new for file in earlier):,}"
        rows.append(parts.row(counted(len(earlier), "earlier file"), [new, "", "", "", ""]))
    return parts.table("Files of this data set", heads, [html.Tbody(rows)])
