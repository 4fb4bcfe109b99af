"""The Data page: add a file, download San Francisco, and look after the data sets."""

from functools import cache
from typing import Any

from dash import Dash, Input, dcc, html

from crimeclock.incidents.formats import limits
from crimeclock_frontend.pages.data import datasf, review, routes, stored
from crimeclock_frontend.pages.data.uploads import Uploads
from crimeclock_frontend.shell.components import card, columns, page
from crimeclock_frontend.shell.fits import choose_dataset
from crimeclock_workers.store.workspace import Workspace


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    if token := query.get("upload"):
        body = review.layout(token, _uploads(workspace).get(token))
    else:
        body = _overview(workspace, query)
    return html.Div([body, dcc.Store(id="data-next")])


def _overview(workspace: Workspace, query: dict[str, str]) -> html.Div:
    zone = routes.drop_zone(
        "data-upload",
        "/upload/incidents",
        "Drop a file here, or choose one",
        "CSV, Excel, Parquet, GeoJSON or GeoPackage; plain, gzipped or zipped",
        limits.MAX_FILE_BYTES,
    )
    note = "One row an incident, with a date, a time of day and coordinates."
    dataset = choose_dataset(workspace, query)
    return page(
        "Data",
        "Add the export that you already have. Names and addresses in it are not stored.",
        columns(card("Add a file", zone, note=note), datasf.layout()),
        *(stored.layout(workspace, dataset) if dataset else []),
    )


def register(app: Dash, workspace: Workspace) -> None:
    routes.register(app, workspace, _uploads(workspace))
    review.register(app, workspace, _uploads(workspace))
    datasf.register(app, workspace)
    stored.register(app, workspace)
    app.clientside_callback(
        "(address) => { if (address) location.assign(address); }",
        Input("data-next", "data"),
        prevent_initial_call=True,
    )


@cache
def _uploads(workspace: Workspace) -> Uploads:
    return Uploads(workspace.scratch / "uploads")
