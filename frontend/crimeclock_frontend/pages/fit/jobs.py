"""The list of jobs under the form."""

from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from crimeclock.errors import InputError
from crimeclock.results.names import MODEL_COLOURS, MODEL_NAMES
from crimeclock_frontend.shell import updating
from crimeclock_frontend.shell.components import aria, badge, card, notice, paced, progress_bar
from crimeclock_frontend.shell.fits import job_status
from crimeclock_frontend.shell.labels import fitted_days
from crimeclock_workers.store.records import DatasetRecord, JobRecord
from crimeclock_workers.store.workspace import Workspace

POLL_MS = 1000


def layout(workspace: Workspace) -> html.Div:
    fits = card(
        "Fits",
        html.Div(id="fit-job-problem"),
        html.Ul(_rows(workspace, {}), id="fit-jobs", className="jobs"),
        dcc.Store(id="fit-job-asking", data={}),  # a job's id, and "rename" or "delete"
        dcc.Store(id="fit-job-drawn", data=_outline(workspace, {})),
        dcc.Interval(id="fit-job-poll", interval=POLL_MS),
        note="They carry on if you leave this page, and are kept when the server stops.",
    )
    return html.Div(fits, id="fits")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("fit-jobs", "children"),
        Output("fit-job-drawn", "data"),
        Input("fit-job-poll", "n_intervals"),
        Input("fit-job-asking", "data"),
        Input("fit-sent", "data"),
        State("fit-job-drawn", "data"),
        running=paced("fit-job-poll", POLL_MS),
        prevent_initial_call=True,
    )
    def refresh(_: int, asking: dict[str, str], __: Any, drawn: Any) -> Any:
        if (outline := _outline(workspace, asking)) != drawn:
            return _rows(workspace, asking), outline
        for job in workspace.jobs():  # in place, so that progress never takes the focus away
            if job.active:
                set_props({"job-progress": job.id}, {"children": _progress(job)})
        return no_update, no_update

    @app.callback(
        Output("fit-job-problem", "children"),
        Output("fit-job-asking", "data"),
        Input({"job": ALL, "do": ALL}, "n_clicks"),
        Input({"job-name": ALL}, "n_submit"),
        State({"job-name": ALL}, "value"),
        prevent_initial_call=True,
    )
    def act(_: Any, __: Any, names: list[str]) -> Any:
        if not ctx.triggered[0]["value"]:  # the rows were only drawn afresh
            return no_update, no_update
        pressed = ctx.triggered_id
        job_id, action = pressed.get("job") or pressed["job-name"], pressed.get("do", "save")
        actions = {
            "cancel": workspace.cancel,
            "retry": workspace.retry,
            "delete for good": workspace.delete_job,
            "save": lambda job_id: workspace.rename_job(job_id, names[0]),
        }
        if action not in actions:
            return None, {job_id: action}
        try:
            actions[action](job_id)
        except InputError as error:
            return notice(error.message, "danger"), {}
        return None, {}


def _outline(workspace: Workspace, asking: dict[str, str]) -> list[Any]:
    """All that the rows show, but for progress."""
    versions = [dataset.version for dataset in workspace.datasets()]
    return [asking, versions, *([job.id, job.name, job.state] for job in workspace.jobs())]


def _rows(workspace: Workspace, asking: dict[str, str]) -> list[Any]:
    datasets = {dataset.id: dataset for dataset in workspace.datasets()}
    jobs = [job for job in workspace.jobs() if job.dataset_id in datasets]
    rows = []
    for job in jobs:
        dataset = datasets[job.dataset_id]
        behind = job.version < dataset.version and updating.is_behind(workspace, job, jobs)
        rows.append(_row(job, dataset, behind, asking.get(job.id)))
    return rows or [html.Li("Nothing has been fitted yet. Press Fit above.", className="note")]


def _row(job: JobRecord, dataset: DatasetRecord, behind: bool, asking: str | None) -> html.Li:
    def press(label: str) -> html.Button:
        id = {"job": job.id, "do": label.lower()}
        return html.Button(label, id=id, className="button small quiet")

    heading: Any = html.Strong(job.name)
    actions: list[Any] = [
        updating.update_button(job, "small primary") if behind else None,
        html.A("Map", href=f"/?fit={job.id}", className="button small") if job.alive else None,
        press("Cancel") if job.active else None if job.state == "done" else press("Retry"),
        press("Rename"),
        press("Delete"),
    ]
    if asking == "rename":
        heading = dmc.TextInput(
            id={"job-name": job.id}, value=job.name, debounce=True, **aria(label="New name")
        )
        actions = [press("Save"), press("Keep the name")]
    elif asking == "delete":
        actions = [press("Delete for good"), press("Keep")]
    dot = html.Span(className="dot", style={"background": MODEL_COLOURS[job.spec.model]})
    about = html.Span(_about(job, dataset), className="note")
    state: dict[str, Any] = {"data-state": job.state}
    parts = [
        html.Div([dot, heading, about], className="job-title"),
        html.Div(_progress(job), id={"job-progress": job.id}, className="job-progress"),
        html.Div(actions, className="job-actions"),
        notice(job.error, "danger") if job.error else None,
    ]
    return html.Li(parts, className="job", key=job.id, **state)


def _progress(job: JobRecord) -> list[Any]:
    doubt = badge("Not converged", "danger") if job.converged is False else None
    status = html.Div([job_status(job), " ", doubt], className="note")
    return [status, progress_bar(job.fraction, "Progress") if job.active else None]


def compare_url(jobs: list[JobRecord]) -> str:
    return "/compare?" + urlencode({"fits": ",".join(job.id for job in jobs)}, safe=",")


def _about(job: JobRecord, dataset: DatasetRecord) -> str:
    spec, model = job.spec, MODEL_NAMES[job.spec.model]
    parts = [
        None if model.lower() in job.name.lower() else model,
        dataset.name,
        "simulated" if dataset.simulated and "simulated" not in dataset.name.lower() else None,
        fitted_days(job),
        f"{spec.cell_size:g} m cells" if spec.cell_size else None,
        f"{spec.holdout:.0%} held out" if spec.holdout else None,
        f"tested from {spec.test_from}" if spec.test_from else None,
        "the paper's preset" if spec.preset == "paper" else None,
    ]
    return " · ".join(part for part in parts if part)
