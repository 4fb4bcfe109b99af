"""The Model page: what one fit estimated, and whether the sampler can be believed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from crimeclock.errors import InputError
from crimeclock.results.exports.glossary import explain
from crimeclock.results.fit import Fit
from crimeclock_frontend import figures
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.model.cards import Cases, findings, misfit_cards, overview
from crimeclock_frontend.pages.model.estimates import assumptions_card, estimates_card
from crimeclock_frontend.shell.components import (
    JOBS,
    THEME,
    aria,
    empty_state,
    fit_picker,
    notice,
    paced,
    page,
)
from crimeclock_frontend.shell.fits import choose_job, job_badges, nothing_fitted
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.workspace import Workspace

Shown = list[str] | None  # the id and the state of the job on show
MOST_TRACES = 12


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    jobs = workspace.jobs()
    job = choose_job(jobs, query)
    if job is None:
        advice = "Fit a model, and its estimates and checks will appear here."
        return nothing_fitted(workspace, query, advice)
    parameters = dmc.MultiSelect(
        id="model-parameters",
        data=[],
        placeholder="Choose other parameters",
        maxValues=MOST_TRACES,
        searchable=True,
        w=420,
        maw="calc(100vw - 48px)",
        **aria(label="Parameters to trace"),
    )
    lede = "The sampler's own record, from which convergence is judged."
    return page(
        "Inside the model",
        "What the fit estimated, where it is wrong, and whether the computation can be trusted.",
        parts.pending("model-status"),
        html.Div(
            [
                parts.pending("model-overview", "Opening the fit…"),
                parts.pending("misfits", "Checking the fit against its counts…"),
                parts.pending("model-findings", "Drawing…"),
                parts.pending("model-estimates"),
                parts.pending("model-assumed"),
                parts.section("The chains", lede, parameters),
                parts.pending("model-traces", "Drawing…"),
            ],
            id="model-body",
            className="stack pending",
        ),
        dcc.Store(id="model-shown"),
        dcc.Store(id="model-traced", data=query.get("traces")),
        dcc.Interval(id="model-poll", interval=parts.POLL_MS, disabled=True),
        controls=[
            html.Div(id="model-marks", className="marks"),
            fit_picker("model-fit", jobs, job.id, workspace.datasets()),
        ],
    )


def register(app: Dash, workspace: Workspace) -> None:
    shown, theme = Input("model-shown", "data"), Input(THEME, "data")
    parts.keep_in_address(app, {"fit": "model-fit", "traces": "model-parameters"})

    # A cache for each part, so that one viewer's slow part does not hold up another's quick one.
    drawn = {part: Cache[Any](40) for part in ("tables", "misfits", "findings", "traces")}

    def kept(shown: Shown, part: str, choices: Any, build: Callable[[Fit, Cases], Any]) -> Any:
        """What `build` makes of the fit on show, made once for all viewers."""
        try:
            job = workspace.job(shown[0] if shown else "")
            fit = viewable_fit(workspace, job.id)
            key = repr((job.id, job.revision, choices))
            return drawn[part].get(key, lambda: build(fit, Cases(job, workspace.job_city(job.id))))
        except InputError:  # `follow` says why
            raise PreventUpdate from None

    @app.callback(
        Output("model-shown", "data"),
        Output("model-status", "children"),
        Output("model-marks", "children"),
        Output("model-body", "hidden"),
        Output("model-poll", "disabled"),
        Input("model-fit", "value"),
        Input("model-poll", "n_intervals"),
        Input(JOBS, "data"),
        State("model-shown", "data"),
        running=paced("model-poll", parts.POLL_MS),
    )
    def follow(job_id: str, _: int, __: Any, before: Shown) -> tuple[Any, ...]:
        try:
            job, fit = workspace.job(job_id), workspace.fit(job_id)
            marks = job_badges(job, workspace.dataset(job.dataset_id).simulated)
        except InputError as error:
            gone = empty_state(
                "This fit cannot be opened", error.message, "See the fits", "/fit#fits"
            )
            return None, gone, None, True, True
        ready = fit is not None and bool(fit.posterior)
        status = [] if job.state == "done" else [parts.unfinished(job)]
        if job.active and not ready:
            status.append(notice("Estimates will appear here by themselves once warm-up is over."))
        # Redrawing at each poll would disturb the reader: draw once, and again when it is done.
        now = [job.id, job.state] if ready else None
        return (
            no_update if now == before else now,
            status,
            marks if ready else None,
            not ready,
            not job.active,
        )

    @app.callback(
        Output("model-overview", "children"),
        Output("model-estimates", "children"),
        Output("model-assumed", "children"),
        Output("model-parameters", "data"),
        Output("model-parameters", "value"),
        Output("model-traced", "data"),
        shown,
        State("model-parameters", "value"),
        State("model-traced", "data"),
    )
    def describe(shown: Shown, chosen: list[str] | None, asked: str | None) -> Any:
        def build(fit: Fit, cases: Cases) -> Any:
            labels = {name: explain(name, fit.spec).label for name in fit.posterior}
            return (
                overview(fit, cases),
                estimates_card(fit, cases.job.id),
                assumptions_card(fit),
                labels,
            )

        *cards, labels = kept(shown, "tables", None, build)
        options = [{"value": name, "label": label} for name, label in labels.items()]
        wanted = parts.chosen_from(",".join(chosen or ()) or asked, labels)
        return *cards, options, wanted[:MOST_TRACES], None

    @app.callback(Output("misfits", "children"), shown, theme)
    def check(shown: Shown, theme: str) -> Any:
        try:
            districts = workspace.job_city(shown[0] if shown else "").districts
        except InputError:  # `follow` says why
            raise PreventUpdate from None
        choices = theme, hash(districts)
        return kept(
            shown,
            "misfits",
            choices,
            lambda fit, cases: misfit_cards(fit, cases, districts, theme),
        )

    @app.callback(Output("model-findings", "children"), shown, theme)
    def draw(shown: Shown, theme: str) -> Any:
        return kept(shown, "findings", theme, partial(findings, theme=theme))

    @app.callback(
        Output("model-traces", "children"), shown, theme, Input("model-parameters", "value")
    )
    def trace(shown: Shown, theme: str, chosen: list[str] | None) -> Any:
        def build(fit: Fit, _: Cases) -> Any:
            names = [name for name in chosen or () if name in fit.posterior]
            return parts.chart(figures.traces(fit, names, theme=theme), "traces")

        return kept(shown, "traces", (theme, chosen), build)
