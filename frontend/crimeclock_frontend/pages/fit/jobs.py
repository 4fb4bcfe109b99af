"""The list of jobs under the form."""

import json
from typing import Any
from urllib.parse import urlencode

from dash import Dash, Input, Output, State, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.results.names import MODEL_COLOURS, MODEL_NAMES
from crimeclock_frontend.shell import updating
from crimeclock_frontend.shell.components import card, notice, paced, widget
from crimeclock_frontend.shell.fits import job_status
from crimeclock_frontend.shell.labels import fitted_days
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.records import DatasetRecord, JobRecord
from crimeclock_workers.store.workspace import Workspace

POLL_MS = 1000


def layout(workspace: Workspace) -> html.Div:
    fits = card(
        "Fits",
        html.Div(id="fit-job-problem"),
        widget("fit_page/jobs", "fit-jobs", describe_jobs(workspace)),
        dcc.Store(id="fit-job-action"),
        dcc.Interval(id="fit-job-poll", interval=POLL_MS),
        note="They carry on if you leave this page, and are kept when the server stops.",
    )
    return html.Div(fits, id="fits")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("fit-jobs", "data-config"),
        Input("fit-job-poll", "n_intervals"),
        Input("fit-job-problem", "children"),
        Input("fit-sent", "data"),
        State("fit-jobs", "data-config"),
        running=paced("fit-job-poll", POLL_MS),
        prevent_initial_call=True,
    )
    def refresh(*values: Any) -> Any:
        jobs = json.dumps(describe_jobs(workspace))
        return no_update if jobs == values[-1] else jobs

    @app.callback(
        Output("fit-job-problem", "children"),
        Input("fit-job-action", "data"),
        prevent_initial_call=True,
    )
    def act(action: dict[str, str]) -> Any:
        actions = {
            "cancel": workspace.cancel,
            "retry": workspace.retry,
            "delete": workspace.delete_job,
            "rename": lambda job_id: workspace.rename_job(job_id, action["name"]),
        }
        try:
            if action["kind"] == "update":
                return updating.go_to(workspace.update(action["id"]))
            actions[action["kind"]](action["id"])
        except InputError as error:
            return notice(str(error), "danger")
        return None


def describe_jobs(workspace: Workspace) -> list[dict[str, Any]]:
    jobs = workspace.jobs()
    datasets = {dataset.id: dataset for dataset in workspace.datasets()}
    return [
        {
            "id": job.id,
            "name": job.name,
            "about": _about(job, datasets[job.dataset_id]),
            "colour": MODEL_COLOURS[job.spec.model],
            "state": job.state,
            "status": job_status(job),
            "fraction": job.fraction,
            "error": job.error and for_page(job.error),
            "unconverged": job.converged is False,
            "map": f"/?fit={job.id}" if job.alive else None,
            "behind": job.version < datasets[job.dataset_id].version
            and updating.is_behind(workspace, job, jobs),
        }
        for job in jobs
        if job.dataset_id in datasets
    ]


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
