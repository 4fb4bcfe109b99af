"""This week: all followed crime types at once or, with a `fit` in the address, that one's own."""

from typing import Any

from dash import Dash

from crimeclock_frontend.pages.week import one_type, overview
from crimeclock_frontend.shell.components import empty_state
from crimeclock_frontend.shell.fits import choose_dataset
from crimeclock_workers.store.workspace import Workspace


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    if fit := query.get("fit"):
        return one_type.layout(workspace, workspace.job(fit))
    # `via` is the fit of the page that the reader came from.
    if dataset := choose_dataset(workspace, query | {"fit": query.get("via", "")}):
        return overview.layout(workspace, dataset, query)
    advice = "Add an export, and this page has every crime type on one sheet."
    return empty_state("There is no data yet", advice, "Add a file", "/data")


def register(app: Dash, workspace: Workspace) -> None:
    overview.register(app, workspace)
    one_type.register(app, workspace)
