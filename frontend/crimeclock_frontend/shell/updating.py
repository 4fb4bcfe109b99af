"""The button that brings a fit up to date, wherever a page offers it."""

import time
from typing import Any

from dash import MATCH, Dash, Input, Output, ctx, html, no_update

from crimeclock.errors import InputError
from crimeclock_frontend.shell.components import notice, widget
from crimeclock_frontend.shell.labels import day, fit_options
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace

UPDATE = "Bring up to date"


def offer(workspace: Workspace, job: JobRecord) -> html.Div | None:
    """For a page that shows the fit. Nothing while it has all its data set's rows."""
    if job.undone:
        words = [html.Strong("This fit was made from rows that were then undone.")]
        standing = [one for one in workspace.lineage(job.id) if one.alive and not one.undone]
        again = _link(standing[0], "Open the fit before it") if standing else update_button(job)
        return html.Div([html.P(words), again], className="offer")
    if job.state != "done" or (newer := workspace.newer_data(job.id)) is None:
        return None
    grown = job.period and newer.period[1] > job.period[1]
    news = f"The data now run to {day(newer.period[1])}." if grown else "The data have changed."
    action: html.A | html.Div
    if (later := workspace.updated(job.id)) and later.alive:
        advice, action = "A newer fit has them.", _link(later)
    else:
        advice, action = "This fit was made before that.", update_button(job)
    return html.Div([html.P([html.Strong(news), " ", advice]), action], className="offer")


def offers(workspace: Workspace, dataset_id: str) -> list[html.Div]:
    """For a page that shows the data set: the latest of each series of fits that is behind it."""
    jobs = [job for job in workspace.jobs() if job.dataset_id == dataset_id]
    behind = [job for job in jobs if is_behind(workspace, job, jobs)]
    return [
        html.Div(
            [html.P([html.Strong(option["label"]), " lacks the newest rows."]), update_button(job)],
            className="offer",
        )
        for job, option in zip(behind, fit_options(behind), strict=True)
    ]


def is_behind(workspace: Workspace, job: JobRecord, jobs: list[JobRecord]) -> bool:
    """Its data have grown, it was meant to reach their end, and none of `jobs` carries it on."""
    ends_early = job.spec.end and job.period and job.spec.end < job.period[1]
    if job.state != "done" or job.tested or ends_early:
        return False
    if any(
        one.updates == job.id and one.alive and not one.undone for one in jobs
    ) or not workspace.newer_data(job.id):
        return False
    return not ((later := workspace.updated(job.id)) and later.alive)


def update_button(job: JobRecord, look: str = "primary") -> html.Div:
    press = html.Button(UPDATE, id={"update": job.id}, className=f"button {look}")
    return html.Div([press, html.Div(id={"update-outcome": job.id})], className="update")


def go_to(job: JobRecord) -> html.Div:
    """As a callback's answer, it takes the browser to the job."""
    return widget(
        "go_to", f"go-to-{job.id}", {"address": address_of(job), "at": time.time()}, hidden=True
    )


def address_of(job: JobRecord) -> str:
    """Where a fit that is brought up to date shows its progress, and then its news."""
    return f"/week?fit={job.id}" if job.spec.record.has_calendar else f"/?fit={job.id}"


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output({"update-outcome": MATCH}, "children"),
        Input({"update": MATCH}, "n_clicks"),
        running=[
            (Output({"update": MATCH}, "disabled"), True, False),
            (Output({"update": MATCH}, "children"), "Starting…", UPDATE),
        ],
        prevent_initial_call=True,
    )
    def update(clicks: int | None) -> Any:
        try:
            return go_to(workspace.update(ctx.triggered_id["update"])) if clicks else no_update
        except InputError as error:
            return notice(error.message, "danger")


def _link(job: JobRecord, label: str = "Open it") -> html.A:
    return html.A(label, href=address_of(job), className="button primary")
