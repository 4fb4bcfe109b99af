"""Which fit or data set an address means, and the marks that go with a fit wherever it shows."""

from collections.abc import Mapping, Sequence

from dash import html

from crimeclock_frontend.shell.components import badge
from crimeclock_workers.store.records import DatasetRecord, Job, JobRecord
from crimeclock_workers.store.workspace import Workspace


def choose_job(jobs: Sequence[JobRecord], query: Mapping[str, str]) -> JobRecord | None:
    """The fit that the address names, or else the most telling one of the newest data set."""
    if named := [job for job in jobs if job.id == query.get("fit")]:
        return named[0]
    jobs = [job for job in jobs if job.dataset_id == query.get("dataset")] or jobs

    def merit(job: JobRecord) -> tuple[float, ...]:
        done = job.state == "done"
        # Of those still waiting, the oldest will be ready first.
        age = job.created.timestamp() * (1 if done else -1)
        newest_data = job.dataset_id == jobs[0].dataset_id
        return newest_data, job.alive, job.spec.record.has_field, done, age

    if (latest := max(jobs, key=merit, default=None)) is None:
        return None
    # A fit that held incidents out was made to be compared. Its whole twin is the one to read.
    twins = [
        job
        for job in jobs
        if (job.dataset_id, job.spec.crime_type, job.spec.region)
        == (latest.dataset_id, latest.spec.crime_type, latest.spec.region)
        and job.alive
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


def simulated_badge() -> html.Span:
    return badge("Simulated data", "warning", "Made-up incidents: they describe no real place.")


def job_badges(job: JobRecord, simulated: bool) -> list[html.Span]:
    marks = [simulated_badge()] if simulated else []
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
