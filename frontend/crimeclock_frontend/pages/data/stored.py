"""The data sets in the workspace: the list, and all that can be seen of or done to one."""

from collections import Counter
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.city.districts import districts_from_geojson
from crimeclock.errors import InputError
from crimeclock.incidents.checks.suspicious import leave_out_suspicious, name_of
from crimeclock.incidents.renaming import with_new_names
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.reporting.report import SuspiciousPoint
from crimeclock_frontend.pages.data import sensitive
from crimeclock_frontend.pages.data.done import address_after
from crimeclock_frontend.pages.data.growth import extent, growth_card
from crimeclock_frontend.pages.data.points import point_notices
from crimeclock_frontend.pages.data.report import import_report, join_buttons
from crimeclock_frontend.shell.components import aria, button, card, notice
from crimeclock_frontend.shell.fits import simulated_badge
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

_ACTIONS = (
    "data-rename",
    "data-undo",
    "data-forget-districts",
    "data-forget-streets",
    "data-delete-confirm",
)


def layout(workspace: Workspace, chosen: DatasetRecord, sources: Any, shapes: Any) -> list[Any]:
    """Adding to one's own data set is the weekly task, so it comes before `sources` of new ones."""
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
    growth, *details = _details(workspace, chosen, fits[chosen.id], shapes)
    problem, listed = html.Div(id="data-problem"), [sources, card("Data sets", table)]
    if chosen.simulated and not chosen.earlier:
        return [problem, *listed, details[0], growth, *details[1:]]
    return [problem, growth, *listed, *details]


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


def _details(workspace: Workspace, dataset: DatasetRecord, fits: int, shapes: Any) -> list[Any]:
    links = [
        simulated_badge() if dataset.simulated else None,
        html.A("Explore", href=f"/explore?dataset={dataset.id}", className="button"),
        html.A("Fit a model", href=f"/fit?dataset={dataset.id}", className="button"),
        html.A("Open This week", href=f"/week?dataset={dataset.id}", className="button primary"),
    ]
    districts = districts_from_geojson(workspace.districts(dataset.id))
    try:
        incidents = workspace.incidents(dataset.id, dataset.version)
        points = point_notices(incidents, _leave)
        joins = join_buttons(incidents, "data-join")
        report = import_report(incidents, "data-map", districts, points, dataset, joins)
    except InputError as error:  # a damaged set must still be open to undoing and deletion
        incidents, report = None, [notice(error.message, "danger")]
    return [
        growth_card(workspace, dataset, incidents),
        card(dataset.name, *report, note="Import report", actions=links),
        shapes,
        sensitive.layout(workspace, dataset.id) if incidents else None,
        card("Name and deletion", *_management(dataset, fits)),
        dcc.Store(id="data-chosen", data=[dataset.id, dataset.version]),
    ]


def _leave(at: int, point: SuspiciousPoint) -> html.Button | None:
    label = aria(label=f"Leave it out: {name_of(point)}")
    return None if point.left_out else button("Leave it out", {"data-leave": at}, **label)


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
    sensitive.register(app, workspace)

    @app.callback(
        output=[
            Output("data-next", "data", allow_duplicate=True),
            Output("data-problem", "children"),
        ],
        inputs={
            "_": [Input("data-name", "n_submit"), *(Input(a, "n_clicks") for a in _ACTIONS)],
            "points": Input({"data-leave": ALL}, "n_clicks"),
            "joins": Input({"data-join": ALL}, "n_clicks"),
        },
        state={"chosen": State("data-chosen", "data"), "name": State("data-name", "value")},
        prevent_initial_call=True,
    )
    def act(chosen: tuple[str, int], name: str, **_: Any) -> list[Any]:
        if not ctx.triggered[0]["value"]:
            return [no_update, no_update]
        try:
            dataset = workspace.dataset(*chosen)
            if ctx.triggered_id == "data-delete-confirm":
                workspace.delete_dataset(dataset.id)
                return [address_after(f"{dataset.name} has been deleted."), None]
            said = _change(workspace, dataset, ctx.triggered_id, name)
            return [address_after(said, dataset.id), None]
        except InputError as error:
            return [no_update, notice(error.message, "danger")]


def _change(workspace: Workspace, dataset: DatasetRecord, control: Any, name: str) -> str:
    """Does what the control asks, and says what was done."""
    match control:
        case "data-undo":
            back = workspace.undo_version(dataset)
            said = f"Undone: {dataset.change}. The data set is back to {extent(back)}."
            if any(job.undone and job.dataset_id == back.id for job in workspace.jobs()):
                said += " Fits of the undone rows are marked, and no page opens on them."
            return said
        case {"data-leave": at}:
            rows = workspace.incidents(dataset.id, dataset.version)
            change = f"leaving out {name_of(rows.report.suspicious_points[at])}"
            after = workspace.add_version(dataset, leave_out_suspicious(rows, [at]), change)
            return f"After {change}, {after.name} has {extent(after)}."
        case {"data-join": at}:
            rows = workspace.incidents(dataset.id, dataset.version)
            old, new, _ = rows.breaks.renames[at]
            workspace.add_version(
                dataset, with_new_names(rows, {old: new}), f"joining {old} to {new}"
            )
            return f"{old} and {new} now count as one crime type. Bring its fits up to date."
        case "data-forget-streets":
            workspace.set_streets(dataset.id, None)
            return "The street lines have been removed."
        case "data-forget-districts":
            workspace.set_districts(dataset.id, None)
            return "The district polygons have been removed."
    workspace.rename_dataset(dataset.id, name)
    return f"{dataset.name} is now called {workspace.dataset(dataset.id).name}."
