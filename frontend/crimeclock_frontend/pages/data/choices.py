"""What a review asks beyond how to read the file: which points and which columns to store."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import name_of
from crimeclock.incidents.details import coded
from crimeclock.incidents.reporting.report import SuspiciousPoint
from crimeclock_frontend.pages.data.points import point_notices
from crimeclock_frontend.pages.data.uploads import Upload, Uploads
from crimeclock_frontend.shell.components import aria

CHANGED = "data-choices"
"""Id of the store that counts changes made here, so that the review is drawn again."""


def store() -> dcc.Store:
    return dcc.Store(id=CHANGED, data=0)


def points(upload: Upload, read: Incidents) -> list[Any]:
    def switch(at: int, point: SuspiciousPoint) -> dmc.Switch:
        return dmc.Switch(
            id={"data-point": at},
            label="Leave it out",
            checked=point.left_out,
            **aria(label=f"Leave it out: {name_of(point)}"),
        )

    return [] if upload.base else point_notices(read, switch)


def other_columns(read: Incidents | None) -> html.Div | None:
    if read is None or not (_stored(read) or read.report.unstored):
        return None
    reasons = dict.fromkeys(_stored(read)) | read.report.unstored
    if (ids := read.report.columns.get("id")) in reasons:
        reasons[ids] = "case numbers, for lists of cases"
    boxes = [
        dmc.Checkbox(
            value=name,
            label=name,
            description=reason and reason.capitalize(),
            disabled=reason == coded.HOUSE_NUMBERS,
        )
        for name, reason in sorted(reasons.items(), key=lambda column: column[0].casefold())
    ]
    group = dmc.CheckboxGroup(
        html.Div(boxes, className="data-grid"),
        id={"data-stored": 0},
        value=_stored(read),
        label="Other columns to store",
        description="Case numbers, and codes for filters, are ticked. Free text loses its numbers.",
    )
    return html.Div(group, className="data-others")


def _stored(read: Incidents) -> list[str]:
    ids = read.report.columns.get("id")
    return [*read.report.stored, *([ids] if ids and read.has_cases else [])]


def register(app: Dash, uploads: Uploads) -> None:
    @app.callback(
        Output(CHANGED, "data"),
        Input({"data-point": ALL}, "checked"),
        Input({"data-stored": ALL}, "value"),
        State(CHANGED, "data"),
        State("data-token", "data"),
        prevent_initial_call=True,
    )
    def choose(switches: list[bool], ticked: list[list[str]], changes: int, token: str) -> Any:
        try:
            upload = uploads.get(token)
        except InputError:
            return no_update
        with upload.lock:
            before = upload.left_out, upload.options
            if isinstance(read := upload.whole(), Incidents):
                _apply(upload, read, switches, ticked)
            # Drawing these controls calls this too, with nothing changed.
            return no_update if before == (upload.left_out, upload.options) else changes + 1


def _apply(upload: Upload, read: Incidents, switches: list[bool], ticked: list[list[str]]) -> None:
    if switches:
        chosen = zip(read.report.suspicious_points, switches, strict=False)
        upload.left_out = frozenset((point.lon, point.lat) for point, on in chosen if on)
    for names in map(set, ticked):
        options, stored = upload.options, set(_stored(read))
        gained, lost = names & read.report.unstored.keys(), stored - names
        keep, omit = {*options.keep, *gained} - lost, {*options.omit, *lost} - gained
        upload.options = replace(options, keep=tuple(sorted(keep)), omit=tuple(sorted(omit)))
