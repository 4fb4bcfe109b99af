"""Which fits to compare, and on what."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import html

from crimeclock.errors import InputError
from crimeclock.results.names import MODEL_NAMES
from crimeclock.spec import make_spec
from crimeclock_frontend.lookups.comparisons import MOST_FITS, Contest
from crimeclock_frontend.shell.components import aria, button, date_box
from crimeclock_frontend.shell.fits import choose_job
from crimeclock_frontend.shell.labels import dataset_options, fit_options
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace

_SPLIT = (
    "start",
    "end",
    "holdout",
    "test_from",
    "seed",
    "merges_repeats",
    "day_start",
    "slot_minutes",
)


def natural_rivals(jobs: Sequence[JobRecord], query: Mapping[str, str]) -> list[JobRecord]:
    """The fit that the other pages would show, and those that share its incidents and its split.

    If it held nothing out, a fit of the same incidents that did takes its place.
    """

    def subject(job: JobRecord) -> tuple[Any, ...]:
        return job.dataset_id, job.version, job.spec.definition, job.spec.region

    def split(job: JobRecord) -> list[Any]:
        return [getattr(job.spec, name) for name in _SPLIT]

    anchor = choose_job(jobs, query)
    if anchor is None:
        return []
    alive = [job for job in jobs if job.active or job.state == "done"]
    alike = [
        anchor,
        *(job for job in alive if job is not anchor and subject(job) == subject(anchor)),
    ]
    anchor = next((job for job in alike if job.tested), anchor)
    rivals = [job for job in alike if split(job) == split(anchor)][:MOST_FITS]
    return sorted(rivals, key=lambda job: list(MODEL_NAMES).index(job.spec.model))


def refit(workspace: Workspace, job_ids: Sequence[str], **split: Any) -> list[str]:
    """Queue the same fits on another split. One seed for all makes a thinning the same for all."""
    jobs = [workspace.job(job_id) for job_id in job_ids]
    if not jobs:
        raise InputError("Choose the fits to test first.")
    changes = split | {"seed": jobs[0].spec.seed}
    specs = [make_spec(**job.spec.model_dump() | changes) for job in jobs]
    fresh = (
        workspace.submit(job.dataset_id, spec).id for job, spec in zip(jobs, specs, strict=True)
    )
    return list(dict.fromkeys(fresh))


def controls(workspace: Workspace, chosen: Sequence[JobRecord], contest: Contest) -> list[Any]:
    datasets = {each["value"]: each["label"] for each in dataset_options(workspace.datasets())}
    fits, test, *switches = [
        dmc.MultiSelect(
            id="compare-fits",
            label="Fits",
            data=fit_options(workspace.jobs(), workspace.datasets()),
            value=[job.id for job in chosen],
            maxValues=MOST_FITS,
            searchable=True,
        ),
        dmc.Select(
            id="compare-test",
            label="Test on",
            data=[{"value": id, "label": name} for id, name in datasets.items()],
            value=contest.test if contest.test in datasets else None,
            placeholder="What they held out",
            clearable=True,
            clearButtonProps=aria(label="Test on what the fits held out"),
        ),
        _either(
            "compare-sets",
            "Areas scored",
            {"random": "Scattered", "compact": "Compact"},
            contest.sets,
        ),
        _either(
            "compare-baselines",
            "Baselines",
            {"1": "Show", "0": "Hide"},
            str(int(contest.baselines)),
        ),
    ]
    choices = [
        html.Div(fits, className="wide"),
        html.Div(test, className="narrow", hidden=len(datasets) < 2),
        *switches,
    ]
    usual, period = (
        _usual_test_day(workspace, chosen[0]),
        workspace.job_dataset(chosen[0].id).period,
    )
    first_day = date_box("compare-from", "First day to test on", str(usual), period)
    buttons = (
        button("Split by date", "compare-split"),
        button("Hold out a random half", "compare-thin"),
    )
    advice = (
        "The chosen fits are made again without the test incidents. A split by date asks how well "
        "the past predicts the future; a random half is the paper's test."
    )
    again = [
        html.P(advice, className="note"),
        html.Div([first_day, *buttons], className="choice-bar"),
        html.Div(id="compare-refused"),
    ]
    fold = html.Details(
        [html.Summary("Test on another split"), html.Div(again, className="stack")],
        className="fold",
        open=not (contest.test or any(job.tested for job in chosen)),
    )
    return [html.Div(choices, className="choice-bar"), fold]


def _either(id: str, label: str, options: Mapping[str, str], value: str) -> html.Div:
    control = dmc.SegmentedControl(
        id=id,
        data=[{"value": key, "label": text} for key, text in options.items()],
        value=value if value in options else next(iter(options)),
        **aria(label=label),
    )
    return html.Div([html.Span(label), control], className="labelled")


def _usual_test_day(workspace: Workspace, job: JobRecord) -> date:
    """Three quarters of the way through, on the first of a month if the period is long."""
    first, last = workspace.job_dataset(job.id).period
    first, last = max(first, job.spec.start or first), min(last, job.spec.end or last)
    day = first + (last - first) * 0.76
    return job.spec.test_from or (day.replace(day=1) if (last - first).days > 180 else day)
