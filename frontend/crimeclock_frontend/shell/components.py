"""The few building blocks that every page is made from. Text given to them stays text."""

import json
from collections.abc import Sequence
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import Output, html

from crimeclock.days import Span
from crimeclock.models import MODELS
from crimeclock.results.names import MODEL_COLOURS, MODEL_NAMES
from crimeclock_frontend.shell.labels import dataset_options, fit_options
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.calculations import Calculation
from crimeclock_workers.store.records import DatasetRecord, JobRecord

THEME = "theme"
"""Id of the store whose `data` is "light" or "dark"."""

JOBS = "jobs"
"""Id of the store whose `data` changes soon after anyone adds, ends, renames or deletes a fit."""

_LONGEST_WAIT_MS = 10_000

Tone = Literal["info", "good", "warning", "danger"]


def page(title: str, lede: Any, *children: Any, controls: Any = None) -> html.Div:
    """A scrolling page: a headline, a sentence under it, controls at its right, then the body."""
    heading = html.Div([html.H1(title), html.P(lede, className="lede")])
    head = html.Div([heading, html.Div(controls, className="controls")], className="page-head")
    return html.Div([head, *children], className="page")


def card(title: str, *children: Any, note: Any = None, actions: Any = None) -> html.Section:
    """A titled panel. `note` says how to read it; `actions` sit at the title's right."""
    heading = html.Div([html.H2(title), html.P(note, className="note") if note else None])
    head = html.Div([heading, html.Div(actions, className="controls")], className="card-head")
    return html.Section([head, *children], className="card")


def columns(*children: Any) -> html.Div:
    """Equal columns, which stack on a narrow screen."""
    return html.Div(list(children), className="columns")


def empty_state(title: str, advice: Any, action: str | None = None, href: str = "") -> html.Div:
    """Nothing to show yet: why, and what to do next."""
    link = html.A(action, href=href, className="button primary") if action else None
    return html.Div([html.H2(title), html.P(_worded(advice)), link], className="empty")


def notice(text: Any, tone: Tone = "info") -> html.Div:
    role = "alert" if tone == "danger" else "note"
    return html.Div(_worded(text), className=f"notice {tone}", role=role)


def _worded(text: Any) -> Any:
    if isinstance(text, list):
        return [_worded(part) for part in text]
    return for_page(text) if isinstance(text, str) else text


def badge(text: str, tone: Tone = "info", hint: str | None = None) -> html.Span:
    return html.Span(text, className=f"badge {tone}", title=hint)


def button(label: str, id: Any, *, primary: bool = False, **props: Any) -> html.Button:
    return html.Button(label, id=id, className="button primary" if primary else "button", **props)


def count_link(count: float, address: str, words: str = "") -> html.A:
    """A recorded figure, which opens its cases. `address` is from `lookups.cases`."""
    text = f"{count:,.0f} {words}".rstrip()
    return html.A(text, href=address, className="count-link", title="List these incidents")


def model_label(model: str, label: str | None = None) -> html.Span:
    """A model's plain name and its proper one, beside a dot of its colour."""
    dot = html.Span(className="dot", style={"background": MODEL_COLOURS[model]})
    family = MODELS[model].family if model in MODELS else ""
    words = html.Span(f"{label or MODEL_NAMES[model]}{f' ({family})' if family else ''}")
    return html.Span([dot, words], className="model-label")


def progress_bar(fraction: float, label: str) -> html.Progress:
    return html.Progress(value=f"{fraction:.3f}", max="1", **aria(label=label))


def underway(title: str, fraction: float, status: str) -> html.Div:
    """What is being done, how far it has got, and in a few words where it stands."""
    parts = [html.Strong(title), progress_bar(fraction, title), html.Span(status, className="note")]
    return html.Div(parts, className="underway")


def calculation_progress(calculation: Calculation[Any], title: str) -> html.Div:
    status = "This will appear by itself" if calculation.fraction else "Waiting for a free worker"
    return html.Div(underway(title, calculation.fraction, status), className="card")


def fit_picker(
    id: str, jobs: Sequence[JobRecord], value: str | None, datasets: Sequence[DatasetRecord] = ()
) -> dmc.Select:
    """Choose one of `jobs`, listed under their `datasets` if given. Its `value` is the job's id."""
    options = dict(zip((job.id for job in jobs), fit_options(jobs, datasets), strict=True))
    groups: list[Any] = [
        {"group": dataset["label"], "items": own}
        for dataset in dataset_options(datasets)
        if (own := [options[job.id] for job in jobs if job.dataset_id == dataset["value"]])
    ]
    return dmc.Select(
        id=id,
        data=groups or list(options.values()),
        value=value,
        allowDeselect=False,
        className="fit-picker",
        maxDropdownHeight=420,
        **aria(label="Fit"),
    )


def date_box(id: Any, label: str, value: str | None, period: Span, hint: str = "") -> dmc.TextInput:
    """Its `value` is the text as typed. Mantine's own box turns 30 February into 1 March."""
    config = {"id": id, "first": str(period[0]), "last": str(period[1])}
    name = "-".join(["calendar", *(id.values() if isinstance(id, dict) else [id])])
    return dmc.TextInput(
        id=id,
        label=label,
        value=value or "",
        placeholder=hint or "YYYY-MM-DD",
        debounce=True,
        rightSection=widget("date_box", name, config, className="date-box"),
    )


def widget(kind: str, id: str, config: Any, **props: Any) -> html.Div:
    """A box that the script `modules/KIND.js` fills, and updates when `data-config` changes."""
    text = config if isinstance(config, str) else json.dumps(config)
    wiring: dict[str, Any] = {"data-widget": kind, "data-config": text}
    return html.Div(id=id, **wiring, **props)


def paced(interval_id: str, milliseconds: int) -> list[tuple[Output, int, int]]:
    """For a polling callback's `running`: the next tick waits for this one's answer.

    Dash drops an answer that a newer tick has overtaken, so a busy server would never be heard.
    """
    return [(Output(interval_id, "interval"), _LONGEST_WAIT_MS, milliseconds)]


def aria(**attributes: str) -> dict[str, Any]:
    """`aria(label="x")` as keyword arguments for a component."""
    return {f"aria-{name}": value for name, value in attributes.items()}
