"""The Fit page: one form beside a live map of the grid, and the jobs below."""

import json
import time
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
import shapely
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.city.events import resolved
from crimeclock.city.filters import matching
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock.incidents import Incidents
from crimeclock.models import MODELS
from crimeclock.study.peaks import suggest_landmarks
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages import filter_bar
from crimeclock_frontend.pages.filter_bar import groups
from crimeclock_frontend.pages.fit import jobs, outcome, uploads
from crimeclock_frontend.pages.fit.controls import advanced_controls, main_controls
from crimeclock_frontend.pages.fit.form import Form, Mark, Request, fields_of, form_like
from crimeclock_frontend.pages.fit.preview import preview
from crimeclock_frontend.shell.components import aria, button, empty_state, notice, page, widget
from crimeclock_frontend.shell.fits import choose_dataset, simulated_badge
from crimeclock_frontend.shell.labels import dataset_options
from crimeclock_workers.store.naming import offered_types
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

_PROPERTIES = {
    "filter": "data",
    "landmarks": "data",
    "layers": "data",
    "region_file": "data",
    "other_crimes": "checked",
    "aoristic": "checked",
}


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    dataset = choose_dataset(workspace, query)
    if dataset is None:
        advice = "A fit starts from a file of incidents, each with a date and a place."
        return empty_state("No data yet", advice, "Add a file", "/data")
    incidents = workspace.incidents(dataset.id)
    districts = dataset_districts(workspace, dataset.id)
    form = Form.from_address(query.get("form"))
    if not form and "alike" in query:
        form = form_like(workspace.job(query.get("fit", "")).spec, dataset, districts)
    form = form or _first_form(dataset, incidents)
    filters = filter_bar.layout("fit", workspace, dataset.id, form.filter)
    controls = html.Div(
        [
            *main_controls(form, incidents, districts, filters, bool(workspace.groups(dataset.id))),
            advanced_controls(form, incidents),
        ],
        id="fit-form",
        className="card",
    )
    buttons = [
        button("Fit and compare", "fit-compare", disabled=True),
        button("Fit", "fit-submit", primary=True, disabled=True),
    ]
    summary = html.Div(id="fit-summary", **aria(live="polite"))
    beside = [
        widget("fit_page/map", "fit-map", None),
        html.Div([summary, html.Div(buttons, className="controls")], className="fit-launch"),
        outcome.layout(),
    ]
    picker = dmc.Select(
        id="fit-dataset",
        data=dataset_options(workspace.datasets()),
        value=dataset.id,
        allowDeselect=False,
        className="fit-picker",
        **aria(label="Data set"),
    )
    return page(
        "Fit a model",
        "Choose the crime type, the region, any landmarks and the model.",
        html.Div([controls, html.Div(beside, className="card fit-beside")], className="fit-desk"),
        jobs.layout(workspace),
        dcc.Store(id="fit-address"),
        dcc.Store(id="fit-suggest"),
        controls=[simulated_badge() if dataset.simulated else None, picker],
    )


def register(app: Dash, workspace: Workspace) -> None:
    def request_from(values: dict[str, Any]) -> Request:
        given = {name: value for name, value in values["form"].items() if value not in (None, "")}
        return Request(workspace, values["dataset"], Form(**given))

    @app.callback(
        output=[
            Output("fit-map", "data-config"),
            Output("fit-summary", "children"),
            Output("fit-submit", "disabled"),
            Output("fit-compare", "disabled"),
            Output("fit-address", "data"),
        ],
        inputs={"values": _everything(Input)},
    )
    def follow(values: dict[str, Any]) -> list[Any]:
        request = request_from(values)
        try:
            scene, summary, ready = preview(request)
        except InputError as error:  # the data set has been deleted
            return [no_update, notice(error.message, "danger"), True, True, no_update]
        address = {
            "dataset": request.dataset_id,
            "form": request.form.to_address(),
            "fit": None,
            "alike": None,
        }
        return [scene, summary, not ready, not ready, address]

    @app.callback(
        output=Output("fit-sent", "data"),
        inputs={"_": [Input("fit-submit", "n_clicks"), Input("fit-compare", "n_clicks")]},
        state={"values": _everything(State)},
        prevent_initial_call=True,
    )
    def submit(_: Any, values: dict[str, Any]) -> Any:
        request, comparing = request_from(values), ctx.triggered_id == "fit-compare"
        try:
            specs = request.specs(comparing)
            for spec in specs[1:]:  # all are submitted, or none
                workspace.prepare(request.dataset_id, spec)
            sent = [workspace.submit(request.dataset_id, spec).id for spec in specs]
        except InputError as error:
            return {"refused": error.message}
        return {"jobs": sent, "comparing": comparing, "at": time.time()}

    @app.callback(
        Output("fit-categories", "value"),
        Input({"pool": ALL}, "n_clicks"),
        State("fit-dataset", "value"),
        prevent_initial_call=True,
    )
    def pick_pool(clicks: list[int | None], dataset_id: str) -> Any:
        if not any(clicks):
            return no_update
        return offered_types(workspace.incidents(dataset_id))[ctx.triggered_id["pool"]]

    of_a_group = list(fields_of(Group()))

    @app.callback(
        output=[
            *groups.outputs("fit"),
            *(Output(*_control(name), allow_duplicate=True) for name in of_a_group),
        ],
        inputs={"asked": groups.inputs("fit")},
        state={"values": _everything(State)},
        prevent_initial_call=True,
    )
    def act_on_group(asked: Any, values: dict[str, Any]) -> list[Any]:
        request = request_from(values)
        group, bar = groups.act(
            "fit", workspace, request.dataset_id, asked, lambda _: request.group()
        )
        return [*bar, *(fields_of(group).values() if group else [no_update] * len(of_a_group))]

    filter_bar.register(app, workspace, "fit", State("fit-dataset", "value"), "fit-categories")

    @app.callback(
        output=Output("fit-landmark-list", "data-config"),
        inputs={"asked": Input("fit-suggest", "data")},
        state={"values": _everything(State)},
        prevent_initial_call=True,
    )
    def suggest(asked: float, values: dict[str, Any]) -> str:
        return json.dumps({"asked": asked, "suggested": _suggestions(request_from(values))})

    with_form = json.dumps([name for name, one in MODELS.items() if "covariance" in one.choices])
    app.clientside_callback(
        f"""(region, test, models) => `card region-${{region}} test-${{test}}`
            + (models.some((model) => {with_form}.includes(model)) ? " covariance" : "")""",
        Output("fit-form", "className"),
        Input("fit-region", "value"),
        Input("fit-test", "value"),
        Input("fit-models", "value"),
    )
    app.clientside_callback(
        """(region, districts, box) => {
            window.crimeclock.region = { region, districts, box };
            window.dispatchEvent(new Event("regionchange"));
        }""",
        *[Input(f"fit-{name}", "value") for name in ("region", "districts", "box")],
    )
    app.clientside_callback(
        "(view) => { if (view) window.crimeclock.remember(view); }", Input("fit-address", "data")
    )
    app.clientside_callback(
        "(dataset) => { location.search = new URLSearchParams({ dataset }); }",
        Input("fit-dataset", "value"),
        prevent_initial_call=True,
    )
    uploads.register(app)
    outcome.register(app, workspace)
    jobs.register(app, workspace)


def _control(field: str) -> tuple[str, str]:
    return f"fit-{field}", _PROPERTIES.get(field, "value")


def _everything(kind: Any) -> dict[str, Any]:
    """All that a Request is made from, as a callback's inputs or as its state."""
    return {
        "form": {name: kind(*_control(name)) for name in Form.model_fields},
        "dataset": State("fit-dataset", "value"),
    }


def _first_form(dataset: DatasetRecord, incidents: Incidents) -> Form:
    pool = next(iter(offered_types(incidents).values()), ())
    marks = [Mark(**landmark.model_dump()) for landmark in dataset.landmarks]
    return Form(categories=list(pool), landmarks=marks)


def _suggestions(request: Request) -> list[dict[str, Any]]:
    """The peaks of the chosen crime type in the chosen region."""
    incidents = request.workspace.incidents(request.dataset_id)
    table = incidents.table
    with suppress(InputError):
        table = table[matching(table, resolved(incidents, request.crime_type())[1])]
        if part := request.region():
            table = table[shapely.intersects_xy(part[0], table["lon"], table["lat"])]
    return [mark.model_dump() for mark in suggest_landmarks(table["lon"], table["lat"])]
