"""The Map page. Dash only says which fit to show; modules/map_page draws it from `routes`."""

import json
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock_frontend.pages.map import routes
from crimeclock_frontend.shell.components import (
    empty_state,
    fit_options,
    fit_picker,
    progress_bar,
    widget,
)
from crimeclock_frontend.shell.fits import choose_job, job_badges, job_status
from crimeclock_workers.records import JobRecord, NotFound
from crimeclock_workers.workspace import Workspace

POLL_MS = 700


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    jobs = workspace.jobs()
    job = choose_job(jobs, query)
    if job is None and workspace.datasets():
        advice = "Choose a crime type and a model, and its map will appear here."
        return empty_state("Nothing has been fitted yet", advice, "Fit a model", "/fit")
    if job is None:
        advice = "A map starts from a file of incidents, each with a time and a place."
        return empty_state("No data yet", advice, "Add a file", "/data")
    if query.get("fit", job.id) != job.id:
        return _gone()
    config, marks, waiting = _state(workspace, job)
    picker = fit_picker("map-fit", jobs, job.id)
    return html.Div(
        [
            html.H1("Map", className="visually-hidden"),
            html.Div([picker, html.Div(marks, id="map-marks")], className="map-bar"),
            html.Div(waiting, id="map-waiting"),
            widget("map_page/page", "map-widget", config),
            dcc.Interval(id="map-poll", interval=POLL_MS, disabled=not job.active),
        ],
        className="map-page",
    )


def register(app: Dash, workspace: Workspace) -> None:
    routes.register(app.server, workspace)

    @app.callback(
        Output("map-widget", "data-config"),
        Output("map-marks", "children"),
        Output("map-waiting", "children"),
        Output("map-poll", "disabled"),
        Output("map-fit", "data"),
        Input("map-fit", "value"),
        Input("map-poll", "n_intervals"),
        State("map-widget", "data-config"),
        prevent_initial_call=True,
    )
    def follow(job_id: str, _: int, shown: str) -> tuple[Any, ...]:
        try:
            job = workspace.job(job_id)
            config, marks, waiting = _state(workspace, job)
        except NotFound:
            return "null", None, _gone(), True, no_update
        chosen = ctx.triggered_id == "map-fit"
        options = fit_options(workspace.jobs()) if chosen else no_update
        return no_update if config == shown else config, marks, waiting, not job.active, options


def _state(workspace: Workspace, job: JobRecord) -> tuple[str, list[Any], Any]:
    """What the browser is to draw, the marks beside the fit's name, and what to say instead."""
    simulated = workspace.dataset(job.dataset_id).simulated
    marks: list[Any] = job_badges(job, simulated)
    progress = progress_bar(job.fraction, "Progress of the fit")
    if job.state != "done" and workspace.fit(job.id) is None:
        return "null", marks[: int(simulated)], _waiting(job, progress)
    if job.active:
        marks += [progress, html.Span(job_status(job), className="note")]
    config = {"job": job.id, "revision": job.revision, "name": job.name}
    return json.dumps(config), marks, None


def _gone() -> html.Div:
    advice = "The fit that this link names is not in the workspace. It may have been deleted."
    return empty_state("No such fit", advice, "Open another", "/")


def _waiting(job: JobRecord, progress: html.Progress) -> html.Div:
    if job.active:
        advice = html.P("A first map will appear here by itself, and sharpen as the fit runs.")
        status = html.P(job_status(job), className="note")
        return html.Div(
            [html.H2(f"Fitting {job.name}"), advice, progress, status], className="empty"
        )
    title = "This fit failed" if job.state == "failed" else "This fit was cancelled"
    advice = job.error or "It can go on from where it stopped."
    return empty_state(title, advice, "Retry it on the Fit page", f"/fit?fit={job.id}#fits")
