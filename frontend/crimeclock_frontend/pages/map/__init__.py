"""The Map page. Dash only says which fit to show; modules/map_page draws it from `routes`."""

import json
from typing import Any, NamedTuple

import flask
from dash import Dash, Input, Output, State, dcc, html, no_update

from crimeclock_frontend.pages.map import routes, streets
from crimeclock_frontend.shell.components import (
    JOBS,
    empty_state,
    fit_picker,
    paced,
    progress_bar,
    widget,
)
from crimeclock_frontend.shell.fits import (
    choose_job,
    gone,
    job_badges,
    job_status,
    nothing_fitted,
    simulated_badge,
)
from crimeclock_workers.store.records import JobRecord, NotFound
from crimeclock_workers.store.workspace import Workspace

POLL_MS = 700


class Shown(NamedTuple):
    config: str = "null"  # the fit that the browser is to draw
    marks: Any = None  # beside its name
    progress: Any = None  # over a provisional map
    instead: Any = None  # in place of the map
    settled: bool = True  # nothing more will change


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    jobs = workspace.jobs()
    job = choose_job(jobs, query)
    if job is None and workspace.datasets():
        advice = "Choose a crime type and a model, and its map will appear here."
        return nothing_fitted(workspace, query, advice)
    if job is None:
        advice = "A map starts from a file of incidents, each with a time and a place."
        return empty_state("No data yet", advice, "Add a file", "/data")
    shown = _state(workspace, job)
    picker = fit_picker("map-fit", jobs, job.id, workspace.datasets())
    return html.Div(
        [
            html.H1("Map", className="visually-hidden"),
            html.Div([picker, html.Div(shown.marks, id="map-marks")], className="map-bar"),
            html.Div(shown.instead, id="map-waiting"),
            widget("map_page/page", "map-widget", shown.config),
            html.Div(shown.progress, id="map-progress"),
            dcc.Interval(id="map-poll", interval=POLL_MS, disabled=shown.settled),
        ],
        className="map-page",
    )


def register(app: Dash, workspace: Workspace) -> None:
    routes.register(app.server, workspace)
    streets.register(app.server, workspace)

    @app.server.after_request
    def open_early(response: flask.Response) -> flask.Response:
        """The server opens the fit while the browser is still starting its scripts."""
        job = flask.request.path == "/" and choose_job(workspace.jobs(), flask.request.args)
        if job and job.state == "done":
            response.headers.add("Link", routes.preloads(job))
        return response

    @app.callback(
        Output("map-widget", "data-config"),
        Output("map-marks", "children"),
        Output("map-progress", "children"),
        Output("map-waiting", "children"),
        Output("map-poll", "disabled"),
        Input("map-fit", "value"),
        Input("map-poll", "n_intervals"),
        Input(JOBS, "data"),
        State("map-widget", "data-config"),
        running=paced("map-poll", POLL_MS),
        prevent_initial_call=True,
    )
    def follow(job_id: str, _: int, __: Any, drawn: str) -> tuple[Any, ...]:
        try:
            config, *rest = _state(workspace, workspace.job(job_id))
        except NotFound:
            config, *rest = Shown(instead=_gone(workspace, job_id))
        return no_update if config == drawn else config, *rest


def _state(workspace: Workspace, job: JobRecord) -> Shown:
    simulated = workspace.dataset(job.dataset_id).simulated
    progress = [
        progress_bar(job.fraction, "Progress of the fit"),
        html.P(job_status(job), className="note"),
    ]
    if job.state != "done" and workspace.fit(job.id) is None:
        marks: Any = simulated_badge() if simulated else None
        return Shown(marks=marks, instead=_waiting(job, progress), settled=not job.active)
    config = json.dumps({"job": job.id, "revision": job.revision, "name": job.name})
    marks = job_badges(job, simulated)
    return Shown(config, marks, progress if job.active else None, settled=not job.active)


def _gone(workspace: Workspace, job_id: str) -> html.Div:
    if newer := workspace.successor(job_id):
        advice = "A fit with newer rows has taken its place."
        return empty_state("This fit has been replaced", advice, "Open that", f"/?fit={newer}")
    return gone("fit", "/")


def _waiting(job: JobRecord, progress: list[Any]) -> html.Div:
    if job.active:
        promise = html.P("A first map will appear here by itself, and sharpen as the fit runs.")
        return html.Div([html.H2(f"Fitting “{job.name}”"), promise, *progress], className="empty")
    title = "This fit failed" if job.state == "failed" else "This fit was cancelled"
    advice = job.error or "It can go on from where it stopped."
    return empty_state(title, advice, "Retry it on the Fit page", f"/fit?fit={job.id}#fits")
