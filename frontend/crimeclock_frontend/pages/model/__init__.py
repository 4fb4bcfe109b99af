"""The Model page: what one fit estimated, and whether the sampler can be believed."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.results.exports.glossary import explain
from crimeclock.results.fit import Fit
from crimeclock_frontend import figures
from crimeclock_frontend.figures.chains import usual_parameters
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.model.cards import estimates_card, findings, overview
from crimeclock_frontend.shell.components import THEME, aria, empty_state, fit_picker, notice, page
from crimeclock_frontend.shell.fits import choose_job, job_badges
from crimeclock_workers.workspace import Workspace

MOST_TRACES = 12


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    jobs = workspace.jobs()
    job = choose_job(jobs, query)
    if job is None:
        advice = "Fit a model, and its estimates and checks will appear here."
        return empty_state("Nothing has been fitted yet", advice, "Fit a model", "/fit")
    parameters = dmc.MultiSelect(
        id="model-parameters",
        data=[],
        placeholder="Choose other parameters",
        maxValues=MOST_TRACES,
        searchable=True,
        w=420,
        maw="100%",
        **aria(label="Parameters to trace"),
    )
    lede = "The sampler's own record, from which convergence is judged."
    return page(
        "Inside the model",
        "What the fit estimated, and whether the computation can be trusted.",
        parts.pending("model-status"),
        html.Div(
            [
                parts.pending("model-overview", "Opening the fit…"),
                parts.pending("model-findings", "Drawing…"),
                parts.pending("model-estimates"),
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
            fit_picker("model-fit", jobs, job.id),
        ],
    )


def register(app: Dash, workspace: Workspace) -> None:
    shown, theme = Input("model-shown", "data"), Input(THEME, "data")
    parts.keep_in_address(app, {"fit": "model-fit", "traces": "model-parameters"})

    def fit_of(shown: list[Any] | None) -> Fit | None:
        try:
            return workspace.fit(shown[0]) if shown else None
        except InputError:  # `follow` says why
            return None

    @app.callback(
        Output("model-shown", "data"),
        Output("model-status", "children"),
        Output("model-marks", "children"),
        Output("model-body", "hidden"),
        Output("model-poll", "disabled"),
        Input("model-fit", "value"),
        Input("model-poll", "n_intervals"),
        State("model-shown", "data"),
    )
    def follow(job_id: str, _: int, before: list[Any] | None) -> tuple[Any, ...]:
        try:
            job, fit = workspace.job(job_id), workspace.fit(job_id)
            marks = job_badges(job, workspace.dataset(job.dataset_id).simulated)
        except InputError as error:
            gone = empty_state("This fit cannot be opened", str(error), "See the fits", "/fit#fits")
            return None, gone, None, True, True
        ready = fit is not None and bool(fit.posterior)
        status = [] if job.state == "done" else [parts.unfinished(job)]
        if job.active and not ready:
            status.append(notice("Estimates will appear here by themselves once warm-up is over."))
        # Drawing is slow beside a poll, so a running fit is drawn once, and again when it is done.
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
        Output("model-parameters", "data"),
        Output("model-parameters", "value"),
        shown,
        State("model-parameters", "value"),
        State("model-traced", "data"),
    )
    def describe(shown: list[Any] | None, chosen: list[str] | None, asked: str | None) -> Any:
        if shown is None or (fit := fit_of(shown)) is None:
            return (no_update,) * 4
        options = [
            {"value": name, "label": explain(name, fit.spec).label} for name in fit.posterior
        ]
        wanted = asked if chosen is None else ",".join(chosen)
        kept = parts.chosen_from(wanted, fit.posterior)[:MOST_TRACES]
        return overview(fit, shown[0]), estimates_card(fit, shown[0]), options, kept

    @app.callback(Output("model-findings", "children"), shown, theme)
    def draw(shown: list[Any] | None, theme: str) -> Any:
        fit = fit_of(shown)
        return findings(fit, shown[0], theme) if shown and fit else no_update

    @app.callback(
        Output("model-traces", "children"), shown, theme, Input("model-parameters", "value")
    )
    def trace(shown: list[Any] | None, theme: str, chosen: list[str] | None) -> Any:
        if (fit := fit_of(shown)) is None:
            return no_update
        names = [name for name in chosen or () if name in fit.posterior] or usual_parameters(fit)
        return parts.chart(figures.traces(fit, names, theme=theme), "traces")
