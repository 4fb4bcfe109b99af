"""The data sets in the workspace: the list, and one set's report, name, districts and deletion."""

from collections import Counter
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.incidents.checks.suspicious import has_suspicious_rows, leave_out_suspicious
from crimeclock.incidents.formats import limits
from crimeclock.incidents.reporting.questions import counted
from crimeclock.study.districts import districts_from_geojson
from crimeclock_frontend.pages.data.report import import_report
from crimeclock_frontend.pages.data.routes import drop_zone
from crimeclock_frontend.shell.components import aria, button, card, columns, notice
from crimeclock_frontend.shell.fits import simulated_badge
from crimeclock_workers.store.records import LONGEST_NAME, DatasetRecord
from crimeclock_workers.store.workspace import Workspace

_ACTIONS = ("data-rename", "data-copy", "data-forget-districts", "data-delete-confirm")


def layout(workspace: Workspace, chosen: DatasetRecord) -> list[Any]:
    fits = Counter(job.dataset_id for job in workspace.jobs())
    head = ["Name", "Period", "Rows", "Fits"]
    table = html.Table(
        [
            html.Thead(
                html.Tr(
                    [
                        html.Th(name, className="number" if at > 1 else None)
                        for at, name in enumerate(head)
                    ]
                )
            ),
            html.Tbody(
                [_row(each, fits[each.id], each.id == chosen.id) for each in workspace.datasets()]
            ),
        ],
        className="table data-sets",
    )
    return [card("Data sets", table), *_details(workspace, chosen, fits[chosen.id])]


def _row(dataset: DatasetRecord, fits: int, chosen: bool) -> html.Tr:
    current = aria(current="true") if chosen else {}
    link = html.A(dataset.name, href=f"/data?dataset={dataset.id}", **current)
    cells = [
        html.Th([link, " ", simulated_badge() if dataset.simulated else None], scope="row"),
        html.Td("{} to {}".format(*dataset.period)),
        html.Td(f"{dataset.rows:,}", className="number"),
        html.Td(fits, className="number"),
    ]
    return html.Tr(cells)


def _details(workspace: Workspace, dataset: DatasetRecord, fits: int) -> list[Any]:
    links = [
        simulated_badge() if dataset.simulated else None,
        html.A("Explore", href=f"/explore?dataset={dataset.id}", className="button"),
        html.A("Fit a model", href=f"/fit?dataset={dataset.id}", className="button primary"),
    ]
    districts = districts_from_geojson(workspace.districts(dataset.id))
    try:
        incidents = workspace.incidents(dataset.id)
        report = import_report(incidents, "data-map", districts)
        suspicious = has_suspicious_rows(incidents)
    except InputError as error:  # a damaged set must still be open to deletion
        report, suspicious = [notice(str(error), "danger")], False
    copy = button("Make a copy without the suspicious points", "data-copy", hidden=not suspicious)
    zone = drop_zone(
        "data-districts",
        f"/upload/districts/{dataset.id}",
        "Choose district polygons",
        "GeoJSON, GeoPackage or zipped shapefile",
        limits.MAX_SHAPES_BYTES,
    )
    return [
        card(
            dataset.name,
            *report,
            html.Div(copy, hidden=not suspicious),
            note="Import report",
            actions=links,
        ),
        html.Div(id="data-problem"),
        columns(
            card("Name and deletion", *_management(dataset, fits)),
            card(
                "Districts",
                zone,
                note=f"{counted(len(districts), 'district')} from your polygons."
                if districts
                else "Without polygons, outlines are traced from the file's district column.",
                actions=button("Remove polygons", "data-forget-districts", hidden=not districts),
            ),
        ),
        dcc.Store(id="data-chosen", data=dataset.id),
    ]


def _management(dataset: DatasetRecord, fits: int) -> list[Any]:
    name = dmc.TextInput(id="data-name", label="Name", value=dataset.name, flex=1)
    with_fits = f", with its {counted(fits, 'fit')}" if fits else ""
    confirmation = [
        html.P(f"This deletes the data set{with_fits}. It cannot be undone."),
        button("Delete for good", "data-delete-confirm"),
    ]
    return [
        html.Div([name, button("Rename", "data-rename")], className="controls"),
        html.Details(
            [
                html.Summary("Delete this data set"),
                html.Div(confirmation, className="data-confirm"),
            ],
            className="fold",
        ),
    ]


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        output=[
            Output("data-next", "data", allow_duplicate=True),
            Output("data-problem", "children"),
        ],
        inputs={"_": [Input("data-name", "n_submit"), *(Input(a, "n_clicks") for a in _ACTIONS)]},
        state={"dataset_id": State("data-chosen", "data"), "name": State("data-name", "value")},
        prevent_initial_call=True,
    )
    def act(_: Any, dataset_id: str, name: str) -> list[Any]:
        try:
            match ctx.triggered_id:
                case "data-delete-confirm":
                    workspace.delete_dataset(dataset_id)
                    return ["/data", None]
                case "data-copy":
                    dataset_id = copy_without_suspicious(workspace, workspace.dataset(dataset_id))
                case "data-forget-districts":
                    workspace.set_districts(dataset_id, None)
                case _:
                    workspace.rename_dataset(dataset_id, name)
        except InputError as error:
            return [no_update, notice(str(error), "danger")]
        return [f"/data?dataset={dataset_id}", None]


def copy_without_suspicious(workspace: Workspace, dataset: DatasetRecord) -> str:
    name = f"{dataset.name[: LONGEST_NAME - 30]}, without suspicious points"
    incidents = leave_out_suspicious(workspace.incidents(dataset.id))
    copy = workspace.add_dataset(incidents, name, dataset.region, dataset.landmarks)
    workspace.set_districts(copy.id, workspace.districts(dataset.id))
    return copy.id
