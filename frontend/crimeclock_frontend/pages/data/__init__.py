"""The Data page: add a file, download San Francisco, and look after the data sets."""

from functools import cache
from typing import Any

from dash import Dash, Input, dcc, html

from crimeclock_frontend.pages.data import (
    choices,
    datasf,
    done,
    growth,
    review,
    routes,
    shapes,
    stored,
    zones,
)
from crimeclock_frontend.pages.data.uploads import Uploads
from crimeclock_frontend.shell.components import card, columns, page
from crimeclock_frontend.shell.fits import choose_dataset
from crimeclock_workers.store.workspace import Workspace


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    if token := query.get("upload"):
        growth.aim(workspace, upload := _uploads(workspace).get(token), query.get("to"))
        body = review.layout(token, upload)
    else:
        body = _overview(workspace, query)
    return html.Div([body, dcc.Store(id="data-next")])


def _overview(workspace: Workspace, query: dict[str, str]) -> html.Div:
    dataset = choose_dataset(workspace, query)
    zone = zones.exports_zone(
        "data-upload",
        "Drop files or a folder here, or choose some",
        "CSV, Excel, Parquet, GeoJSON or GeoPackage; plain, gzipped or zipped",
        shown=dataset.id if dataset else "",
    )
    note = "For a new data set. One row an incident, with at least a date and coordinates."
    sources = columns(card("Add a file", zone, note=note), datasf.layout())
    cards = dataset and shapes.cards(workspace, _uploads(workspace, "shapes"), dataset, query)
    # Just after their upload, the choice of the shapes' names must be in view.
    first, later = (cards, None) if query.keys() & {"districts", "streets"} else (None, cards)
    return page(
        "Data",
        "Add the export that you already have. House numbers and people's details stay out.",
        done.notice_of(query.get("done")),
        first,
        *(stored.layout(workspace, dataset, sources, later) if dataset else [sources]),
    )


def register(app: Dash, workspace: Workspace) -> None:
    routes.register(app, workspace, _uploads(workspace), _uploads(workspace, "shapes"))
    shapes.register(app, workspace, _uploads(workspace, "shapes"))
    review.register(app, workspace, _uploads(workspace))
    choices.register(app, _uploads(workspace))
    datasf.register(app, workspace)
    stored.register(app, workspace)
    app.clientside_callback(
        "(address) => { if (address) location.assign(address); }",
        Input("data-next", "data"),
        prevent_initial_call=True,
    )


@cache
def _uploads(workspace: Workspace, folder: str = "uploads") -> Uploads:
    return Uploads(workspace.scratch / folder)
