"""Which fit or data set an address means, and the marks that go with a fit wherever it shows."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import flask
from dash import html

from crimeclock_frontend.shell.components import badge, empty_state
from crimeclock_workers.store.records import DatasetRecord, Job, JobRecord
from crimeclock_workers.store.workspace import Workspace

_FIT_KEYS = ("fit", "fits", "via")  # of an address


def choose_job(jobs: Sequence[JobRecord], query: Mapping[str, str]) -> JobRecord | None:
    """The fit that the address names, or the most telling of its data set, or of the newest."""
    if named := [job for job in jobs if job.id == query.get("fit")]:
        return named[0]
    jobs = [job for job in jobs if job.dataset_id == (query.get("dataset") or job.dataset_id)]

    def merit(job: JobRecord) -> tuple[float, ...]:
        done = job.state == "done"
        # Of those still waiting, the oldest will be ready first.
        age = job.created.timestamp() * (1 if done else -1)
        newest_data = job.dataset_id == jobs[0].dataset_id
        # Of a weekly round's fits, a total says most. One that was asked for comes before them.
        asked = job.version, not job.background, job.background * len(job.spec.categories)
        sound = not job.undone, job.alive, job.spec.record.has_field, done
        return newest_data, *sound, *asked, age

    if (latest := max(jobs, key=merit, default=None)) is None:
        return None
    # A fit that held incidents out was made to be compared. Its whole twin is the one to read.
    twins = [
        job
        for job in jobs
        if (job.dataset_id, job.spec.crime_type, job.spec.region)
        == (latest.dataset_id, latest.spec.crime_type, latest.spec.region)
        and job.alive
        and not job.undone
        and job.spec.record.recommended
        and not job.tested
    ]
    return max(twins, key=merit, default=latest) if latest.tested else latest


def choose_dataset(workspace: Workspace, query: Mapping[str, str]) -> DatasetRecord | None:
    """The data set that the address names, or that of the fit it names, or else the newest."""
    datasets = {dataset.id: dataset for dataset in workspace.datasets()}
    of_fit = [job.dataset_id for job in workspace.jobs() if job.id == query.get("fit")]
    wanted = [query.get("dataset", ""), *of_fit, *datasets]
    return next((datasets[id] for id in wanted if id in datasets), None)


def follow_replacements(server: flask.Flask, workspace: Workspace) -> None:
    """A link to a fit that a newer one has replaced leads to that one."""

    @server.before_request
    def redirect() -> Any:
        request, query = flask.request, flask.request.args.copy()
        for key in _FIT_KEYS if request.method == "GET" else ():
            if key in query:
                query[key] = ",".join(workspace.successor(id) or id for id in query[key].split(","))
        if any(query.get(key) != request.args.get(key) for key in _FIT_KEYS):
            return flask.redirect("?" + urlencode(list(query.items(multi=True)), safe=","))
        job_id = (request.view_args or {}).get("job_id")
        if request.method == "GET" and job_id and (later := workspace.successor(job_id)):
            return flask.redirect(request.full_path.replace(job_id, later, 1))
        return None


def missing(workspace: Workspace, query: Mapping[str, str]) -> str | None:
    """Whether the address names a "data set" or a "fit" that is not there."""
    datasets = {dataset.id for dataset in workspace.datasets()}
    if any(query[key] not in datasets for key in ("dataset", "test") if key in query):
        return "data set"
    fits = [query[key] for key in ("fit", "via") if key in query]
    return None if all(map(workspace.queue.find, fits)) else "fit"


def gone(what: str, page: str) -> html.Div:
    advice = f"The {what} that this link names is not in the workspace. It may have been deleted."
    return html.Div(empty_state(f"No such {what}", advice, "Open another", page), id="gone")


def nothing_fitted(workspace: Workspace, query: Mapping[str, str], advice: str) -> html.Div:
    if not (dataset := choose_dataset(workspace, query)) or not workspace.jobs():
        onward = f"/fit?dataset={dataset.id}" if dataset else "/fit"
        return empty_state("Nothing has been fitted yet", advice, "Fit a model", onward)
    said = [f"{advice} ", html.A("Other data sets have fits.", href="?")]
    title = f"Nothing has been fitted to {dataset.name} yet"
    return empty_state(title, said, "Fit a model", f"/fit?dataset={dataset.id}")


def simulated_badge() -> html.Span:
    return badge("Simulated data", "warning", "Made-up incidents: they describe no real place.")


def job_badges(job: JobRecord, simulated: bool) -> list[html.Span]:
    marks = [simulated_badge()] if simulated else []
    if job.undone:
        marks.append(badge("Undone rows", "danger", "It was made from rows that were then undone."))
    if job.active:
        marks.append(badge("Provisional", "warning", "An early picture; the fit is still running."))
    elif not job.converged:
        marks.append(badge("Not converged", "danger", "Treat these numbers as rough."))
    return marks


def duration(seconds: float) -> str:
    """A rough length of time: "20 s", "3 min", "1.5 h"."""
    if seconds < 55:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def job_status(job: Job) -> str:
    """Where a job stands, in a few words."""
    if job.state == "done":
        return f"Done in {duration(job.seconds)}" if job.seconds >= 3 else "Done"
    if job.active and job.seconds_left is not None:
        return f"{job.stage} · about {duration(job.seconds_left)} left"
    return job.stage
