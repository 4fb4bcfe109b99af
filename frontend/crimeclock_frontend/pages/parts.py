"""What the Explore, Compare and Model pages are built from, beyond the shell."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import plotly.graph_objects as go
from dash import Dash, Input, dcc, html

from crimeclock_frontend.figures.frame import uncaptioned
from crimeclock_frontend.figures.text import literal
from crimeclock_frontend.shell.components import aria, badge, card, notice, progress_bar
from crimeclock_frontend.shell.fits import job_status
from crimeclock_workers.store.records import JobRecord

POLL_MS = 1000
_GRAPH = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}


def chart(
    figure: go.Figure,
    name: str,
    *actions: Any,
    cases: str | Mapping[str, str] | None = None,
    private: bool = False,
) -> html.Section:
    """A figure in a card. charts.js saves it, with its caption put back, as `name`.

    `cases` is the address of all that it counts, or one for each crime type's name. A click on a
    recorded mark opens the part of them that the trace's `covering` gives. A `private` one has
    small counts of a sensitive crime type, and is for the screen alone.
    """
    bare, caption = uncaptioned(figure)
    title, guide = figure.layout.meta["title"], figure.layout.meta["guide"]
    graph = dcc.Graph(
        figure=bare,
        config=_GRAPH,  # type: ignore[arg-type]
        responsive=True,
        style={"height": bare["layout"]["height"]},
    )
    saving: dict[str, Any] = {"data-name": name, "data-caption": json.dumps(caption)}
    if cases and any(trace.meta for trace in figure.data):
        named = cases if isinstance(cases, str) else {literal(k): x for k, x in cases.items()}
        saving["data-cases"] = json.dumps(named)
        guide += " Click a count for its cases."
    picture = html.Div(
        graph, id=f"chart-{name}", className="chart", role="img", **aria(label=title), **saving
    )
    buttons: list[Any] = [_save_button(title, kind) for kind in ("png", "svg")]
    if private:
        buttons = [badge("Sensitive", hint="It could single out an incident, so it is not saved.")]
    return card(title, picture, note=guide, actions=[*actions, *buttons])


def _save_button(title: str, kind: str) -> html.Button:
    wiring: dict[str, Any] = {"data-save": kind, "aria-label": f"Save “{title}” as {kind.upper()}"}
    return html.Button(kind.upper(), className="button small quiet", **wiring)


def download(label: str, path: str, query: Any = (), look: str = "small quiet") -> html.A:
    address = f"/download/{path}?{urlencode(query, doseq=True)}".rstrip("?")
    return html.A(label, href=address, download="", className=f"button {look}")


def briefing_link(query: Mapping[str, str], look: str) -> html.A:
    """Opens the briefing in a tab of its own, ready to print."""
    address = f"/download/briefing.html?{urlencode({**query, 'view': 1})}"
    return html.A("Briefing", href=address, target="_blank", className=f"button {look}")


def section(title: str, lede: str, controls: Any = None) -> html.Div:
    """A heading between cards, with the controls that act on those below it."""
    heading = html.Div([html.H2(title), html.P(lede, className="note")])
    return html.Div([heading, html.Div(controls, className="controls")], className="section-head")


def stats(figures: Iterable[tuple[Any, str]]) -> html.Div:
    items = [html.Div([html.Strong(value), label]) for value, label in figures]
    return html.Div(items, className="stats")


def table(title: str, heads: Mapping[str, str], bodies: Sequence[Any]) -> html.Div:
    """`heads` gives each column's name and a hint. All but the first column hold numbers."""
    cells = [
        html.Th([name, html.Small(hint)], scope="col", className="number" if column else None)
        for column, (name, hint) in enumerate(heads.items())
    ]
    whole = html.Table([html.Thead(html.Tr(cells)), *bodies], className="table")
    return html.Div(whole, className="table-box", role="group", tabIndex="0", **aria(label=title))


def row(head: Any, values: Iterable[Any]) -> html.Tr:
    cells = [html.Td(value, className="number") for value in values]
    return html.Tr([html.Th(head, scope="row"), *cells])


def pending(id: str, what: str | None = None) -> html.Div:
    """A place that a callback fills. Until then it says `what` is being done."""
    saying: dict[str, Any] = {"data-pending": what} if what else {}
    return html.Div(id=id, className="stack pending", **saying)


def unfinished(job: JobRecord) -> html.Div:
    """How a fit is getting on, or why it stopped and what to do."""
    if job.active:
        status = html.Span(job_status(job), className="note")
        bar = progress_bar(job.fraction, f"Progress of {job.name}")
        return html.Div([html.Strong(job.name), bar, status], className="underway")
    retry = html.A("Retry it on the Fit page", href=f"/fit?fit={job.id}#fits")
    if job.state == "failed":
        return notice([f"{job.name} failed. {job.error} ", retry], "danger")
    return notice([f"{job.name} was cancelled. ", retry], "warning")


def keep_in_address(app: Dash, controls: Mapping[str, str]) -> None:
    """Write the `value` of each control, by its id, under a key of the address."""
    app.clientside_callback(
        f"(...values) => window.crimeclock.rememberControls({json.dumps(list(controls))}, values)",
        [Input(id, "value") for id in controls.values()],
    )


def chosen_from(text: str | None, options: Iterable[str]) -> list[str]:
    """The options that `keep_in_address` wrote for a list, in their order there."""
    places = {option: f",{text},".find(f",{option},") for option in options} if text else {}
    return sorted((option for option in places if places[option] >= 0), key=places.__getitem__)
