"""The Compare page: which model predicts incidents that it has not seen."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.scoring import Comparison
from crimeclock_frontend.lookups.comparisons import (
    Contest,
    comparison,
    fingerprint,
    scored_cases,
    scoring,
)
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.compare import maps, scores
from crimeclock_frontend.pages.compare.choosing import controls, natural_rivals, refit
from crimeclock_frontend.shell.components import (
    JOBS,
    THEME,
    calculation_progress,
    card,
    empty_state,
    notice,
    paced,
    page,
)
from crimeclock_frontend.shell.fits import gone, nothing_fitted, simulated_badge
from crimeclock_frontend.shell.labels import fit_options
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.workspace import Workspace

_CHOICES = {key: f"compare-{key}" for key in ("fits", "test", "sets", "baselines")}


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    jobs = workspace.jobs()
    if not jobs:
        advice = "Choose “Fit and compare” on the Fit page to test several models on one split."
        return empty_state("Nothing to compare yet", advice, "Fit some models", "/fit")
    contest, by_id = Contest.from_query(query), {job.id: job for job in jobs}
    chosen = [by_id[id] for id in contest.fits if id in by_id]
    if contest.fits and not chosen:
        return gone("fit", "/compare")
    chosen = chosen or natural_rivals(jobs, query)
    if not chosen:
        return nothing_fitted(
            workspace, query, "Fit several models, and their scores will appear here."
        )
    return page(
        "Compare the models",
        "Each is scored on the same incidents, beside the methods that analysts use today.",
        html.Div(
            _lost() if set(contest.fits) - set(by_id) else None,
            id="compare-lost",
            className="stack pending",
        ),
        *controls(workspace, chosen, contest),
        parts.pending("compare-status"),
        html.Div(
            [
                parts.pending("compare-verdict", "Drawing…"),
                parts.pending("compare-maps"),
                parts.pending("compare-curves"),
                parts.pending("compare-coverage"),
            ],
            id="compare-body",
            className="stack pending",
        ),
        dcc.Store(id="compare-contest"),
        dcc.Store(id="compare-pair", data=[query.get("first"), query.get("second")]),
        dcc.Interval(id="compare-poll", interval=parts.POLL_MS, disabled=True),
        controls=html.Div(id="compare-marks", className="marks"),
    )


def register(app: Dash, workspace: Workspace) -> None:
    contest = Input("compare-contest", "data")
    parts.keep_in_address(app, _CHOICES)
    parts.keep_in_address(app, {"first": "compare-first", "second": "compare-second"})

    drawn: Cache[Any] = Cache(48)

    def ground_of(query: dict[str, str]) -> maps.Ground:
        dataset = workspace.dataset(workspace.job(Contest.from_query(query).fits[0]).dataset_id)
        return maps.Ground(dataset, dataset_districts(workspace, dataset.id))

    def kept(query: dict[str, str], choices: Any, build: Callable[[Comparison], Any]) -> Any:
        """What `build` makes of the comparison, made once for all viewers."""
        asked = Contest.from_query(query)
        result = comparison(workspace, asked)
        return drawn.get(repr((fingerprint(workspace, asked), choices)), lambda: build(result))

    @app.callback(
        Output("compare-contest", "data"),
        Output("compare-status", "children"),
        Output("compare-marks", "children"),
        Output("compare-body", "hidden"),
        Output("compare-poll", "disabled"),
        *(Input(id, "value") for id in _CHOICES.values()),
        Input("compare-poll", "n_intervals"),
        Input(JOBS, "data"),
        State("compare-contest", "data"),
        running=paced("compare-poll", parts.POLL_MS),
    )
    def follow(
        ids: list[str], test: str | None, sets: str, baselines: str, _: int, __: Any, before: Any
    ) -> tuple[Any, ...]:
        stored = {job.id: job for job in workspace.jobs()}
        jobs = [stored[id] for id in ids if id in stored]
        done = tuple(job.id for job in jobs if job.state == "done")
        waiting = any(job.active for job in jobs)
        status: Any = [parts.unfinished(job) for job in jobs if job.state != "done"]
        if waiting:
            note = "The scores will appear here by themselves when every fit is done."
            status = card("Still fitting", *status, note=note)
        elif not jobs:
            status = empty_state("Choose the fits to compare", "Pick one or more in the box above.")
        asked = Contest(done, baselines != "0", sets, test or "")
        with suppress(InputError):  # `judge` says why
            if done and not waiting and (calculation := scoring(workspace, asked)).active:
                waiting, status = True, calculation_progress(calculation, "Scoring the models")
        query = asked.query()
        now = query if done and not waiting else None
        simulated = any(workspace.dataset(job.dataset_id).simulated for job in jobs)
        marks: list[Any] = [simulated_badge()] if simulated else []
        marks += [parts.briefing_link(query, "primary")] if now else []
        return no_update if now == before else now, status, marks, not now, not waiting

    @app.callback(
        Output("compare-fits", "data", allow_duplicate=True),
        Output("compare-fits", "value", allow_duplicate=True),
        Output("compare-lost", "children"),
        Input(JOBS, "data"),
        State("compare-fits", "value"),
        prevent_initial_call=True,
    )
    def offer_present_fits(_: Any, ids: list[str]) -> tuple[Any, ...]:
        jobs = workspace.jobs()
        left = [id for id in ids if id in {job.id for job in jobs}]
        changes = (no_update, no_update) if left == ids else (left, _lost())
        return fit_options(jobs, workspace.datasets()), *changes

    @app.callback(
        Output("compare-verdict", "children"),
        Output("compare-curves", "children"),
        contest,
        Input(THEME, "data"),
    )
    def judge(query: dict[str, str] | None, theme: str) -> tuple[Any, Any]:
        if not query:
            return None, None

        def build(result: Comparison) -> Any:
            fits = [workspace.fit(job_id) for job_id in Contest.from_query(query).fits]
            cases = scored_cases(workspace, Contest.from_query(query))
            return scores.verdict(result, fits, query, cases, theme), scores.curves(
                result, query, theme
            )

        try:
            return kept(query, theme, build)
        except InputError as error:
            return card("These cannot be compared", notice(error.message, "warning")), None

    @app.callback(
        Output("compare-maps", "children"),
        Output("compare-coverage", "children"),
        contest,
        State("compare-pair", "data"),
    )
    def show_maps(query: dict[str, str] | None, pair: list[str | None]) -> tuple[Any, Any]:
        with suppress(InputError):  # `judge` says why
            if query:
                ground = ground_of(query)
                return kept(
                    query,
                    (pair, hash(ground.districts), ground.dataset and ground.dataset.streets),
                    lambda it: (maps.rates(it, pair, ground), maps.coverage(it, ground)),
                )
        return None, None

    @app.callback(
        Output("compare-difference", "data-config"),
        Output("compare-pair", "data"),
        Input("compare-first", "value"),
        Input("compare-second", "value"),
        State("compare-contest", "data"),
        prevent_initial_call=True,
    )
    def show_difference(first: str, second: str, query: dict[str, str] | None) -> Any:
        with suppress(InputError):
            if query:
                result = comparison(workspace, Contest.from_query(query))
                return maps.difference(result, [first, second], ground_of(query)), [first, second]
        return no_update, no_update

    @app.callback(
        Output("compare-fits", "value"),
        Output("compare-fits", "data"),
        Output("compare-test", "value"),
        Output("compare-refused", "children"),
        Input("compare-split", "n_clicks"),
        Input("compare-thin", "n_clicks"),
        State("compare-fits", "value"),
        State("compare-from", "value"),
        prevent_initial_call=True,
    )
    def test_again(_: int, __: int, ids: list[str], day: str | None) -> tuple[Any, ...]:
        try:
            if ctx.triggered_id == "compare-thin":
                fresh = refit(workspace, ids, holdout=0.5, test_from=None)
            elif day:
                fresh = refit(workspace, ids, holdout=None, test_from=day)
            else:
                raise InputError("Choose the first day to test on.")
        except InputError as error:
            return no_update, no_update, no_update, notice(error.message, "danger")
        return fresh, fit_options(workspace.jobs(), workspace.datasets()), None, None


def _lost() -> html.Div:
    return notice("A fit that was chosen here has been deleted, and is left out.", "warning")
