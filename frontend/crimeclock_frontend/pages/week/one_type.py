"""One type's week: how the last days went, what is unusual, and what to expect next."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update

from crimeclock.answers.forecast import no_calendar
from crimeclock.answers.review import Review
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.models import recommended_model
from crimeclock.results.fit import Fit
from crimeclock.spec import make_spec
from crimeclock.study.recorded import query_of
from crimeclock_frontend.figures.frame import about
from crimeclock_frontend.figures.weeks import weekly_counts
from crimeclock_frontend.lookups.cases import job_cases_address
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.week import reviewing
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.week import backtest, cards
from crimeclock_frontend.shell import updating
from crimeclock_frontend.shell.components import (
    THEME,
    button,
    calculation_progress,
    empty_state,
    fit_picker,
    notice,
    paced,
    page,
)
from crimeclock_frontend.shell.fits import job_badges
from crimeclock_frontend.shell.labels import day
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace

POLL_MS = 500


def layout(workspace: Workspace, job: JobRecord) -> html.Div:
    last = min(job.period[1], job.spec.end or job.period[1]) if job.period else None
    everything = html.A("All crime types", href=f"/week?dataset={job.dataset_id}")
    pin = dmc.Checkbox(
        id="week-pin",
        label="Keep this fit",
        checked=job.kept,
        description="when newer ones replace it",
    )
    return page(
        "This week",
        [f"{job.name}, as recorded up to {last:%A} {day(last)}. " if last else "", everything],
        updating.offer(workspace, job),
        parts.pending("week-status"),
        html.Div(
            [
                parts.pending("week-headlines"),
                html.Div(id="week-chart"),
                parts.pending("week-places"),
                backtest.layout(),
            ],
            id="week-body",
            className="stack pending",
            hidden=True,
        ),
        dcc.Store(id="week-shown"),
        dcc.Interval(id="week-poll", interval=POLL_MS, disabled=True),
        controls=[
            html.Div(id="week-marks", className="marks"),
            pin,
            fit_picker("week-fit", workspace.jobs(), job.id, workspace.datasets()),
            html.Div(id="week-briefing"),
        ],
    )


def register(app: Dash, workspace: Workspace) -> None:
    drawn: Cache[Any] = Cache(40)

    def get_ready(job: JobRecord, fit: Fit) -> None:
        """So that the page opens at once on a fit that has just finished."""
        if workspace.health().workers and fit.calendar and not (job.tested or job.background):
            with suppress(InputError):
                reviewing(workspace, job)

    workspace.when_fitted.append(get_ready)

    @app.callback(
        Output("week-shown", "data"),
        Output("week-status", "children"),
        Output("week-marks", "children"),
        Output("week-body", "hidden"),
        Output("week-poll", "disabled"),
        Input("week-poll", "n_intervals"),
        State("week-fit", "value"),
        running=paced("week-poll", POLL_MS),
    )
    def follow(_: int, job_id: str) -> tuple[Any, ...]:
        try:
            job = workspace.job(job_id)
            marks = job_badges(job, workspace.dataset(job.dataset_id).simulated)
            instead, waiting = _instead(workspace, job)
        except InputError as error:
            instead = empty_state(
                "This cannot be shown", error.message, "See the fits", "/fit#fits"
            )
            return no_update, instead, None, True, True
        if instead is None:
            return job.id, None, marks, False, True
        return no_update, instead, None, True, not waiting

    @app.callback(
        Output("week-headlines", "children"),
        Output("week-places", "children"),
        Output("week-briefing", "children"),
        Input("week-shown", "data"),
        prevent_initial_call=True,
    )
    def describe(job_id: str) -> Any:
        job = workspace.job(job_id)
        calculation = reviewing(workspace, job)
        return drawn.get(calculation.id, lambda: _sections(workspace, job, calculation.result()))

    @app.callback(
        Output("week-chart", "children"),
        Input("week-shown", "data"),
        Input(THEME, "data"),
        prevent_initial_call=True,
    )
    def draw(job_id: str | None, theme: str) -> Any:
        if not job_id:
            return None
        calculation = reviewing(workspace, workspace.job(job_id))

        def build() -> Any:
            fit = viewable_fit(workspace, job_id)
            figure = weekly_counts(calculation.result().weeks, "Week by week", about(fit), theme)
            return parts.chart(
                figure, "weeks", cases=job_cases_address(workspace.job(job_id), query_of(fit.study))
            )

        return drawn.get(f"{calculation.id} {theme}", build)

    @app.callback(
        Output("week-refit-outcome", "children"),
        Input("week-refit", "n_clicks"),
        State("week-fit", "value"),
        prevent_initial_call=True,
    )
    def refit(_: int, job_id: str) -> Any:
        try:
            return updating.go_to(_with_calendar(workspace, workspace.job(job_id)))
        except InputError as error:
            return notice(error.message, "danger")

    @app.callback(
        Input("week-pin", "checked"), State("week-fit", "value"), prevent_initial_call=True
    )
    def pin(kept: bool, job_id: str) -> None:
        with suppress(InputError):
            workspace.keep(job_id, kept)

    app.clientside_callback(
        "(fit) => { location.search = new URLSearchParams({ fit }); }",
        Input("week-fit", "value"),
        prevent_initial_call=True,
    )
    backtest.register(app, workspace)


def _instead(workspace: Workspace, job: JobRecord) -> tuple[Any, bool]:
    """What stands in for the review, if anything, and whether that will change by itself."""
    if job.state != "done":
        promise = html.P("This week will appear here by itself.", className="note")
        status = parts.unfinished(job)
        return html.Div([status, promise], className="card") if job.active else status, job.active
    fit = viewable_fit(workspace, job.id)
    if why := no_calendar(fit):
        return _no_forecast(job, fit, why), False
    if (calculation := reviewing(workspace, job)).active:
        return calculation_progress(calculation, "Looking through the last weeks"), True
    calculation.result()
    return None, False


def _no_forecast(job: JobRecord, fit: Fit, why: str) -> html.Div:
    words = [html.H2("This fit has no forecast"), html.P(for_page(why))]
    remedy: Any = button("Make a fit that has one", "week-refit", primary=True)
    if fit.study.daily and not job.spec.test_from:  # only more history will help
        remedy = html.A("Add more rows", href=f"/data?dataset={job.dataset_id}", className="button")
    return html.Div([*words, remedy, html.Div(id="week-refit-outcome")], className="empty")


def _with_calendar(workspace: Workspace, job: JobRecord) -> JobRecord:
    """The same incidents, all of them, under the model that forecasts."""
    best = recommended_model()
    kept = {
        *CrimeType.model_fields,
        "start",
        "end",
        "region",
        "region_name",
        "districts",
        "landmarks",
    }
    kept |= {"day_start", "merge_repeats"}
    choices = job.spec.model_dump(include=None if job.spec.record is best else kept)
    spec = make_spec(**choices | {"model": best.name, "holdout": None, "test_from": None})
    fresh = workspace.submit(job.dataset_id, spec)
    if fresh.state == "done" and not viewable_fit(workspace, fresh.id).study.daily:
        # An earlier release made the stored one. Another seed makes this a request of its own.
        return workspace.submit(job.dataset_id, spec.model_copy(update={"seed": spec.seed + 1}))
    return fresh


def _sections(workspace: Workspace, job: JobRecord, review: Review) -> list[Any]:
    fit = viewable_fit(workspace, job.id)
    dataset = workspace.dataset(job.dataset_id)
    study, city = fit.study, workspace.job_city(job.id)
    places = [
        cards.clusters(review, job, study, districts=city.districts, dataset=dataset),
        cards.districts(review, job, study, city),
    ]
    address = f"/download/briefing.html?fits={job.id}&view=1&from={review.coming.start}&days=7"
    return [
        cards.headlines(review, job, study),
        [html.Div(places, className="week-pair"), cards.cautions(review.notes)],
        html.A("Briefing", href=address, target="_blank", className="button primary"),
    ]
