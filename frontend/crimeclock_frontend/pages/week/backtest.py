"""How these forecasts would have done on the data set's own history."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.backtesting import usual_start
from crimeclock.backtesting.scores import TOP_SHARE
from crimeclock.errors import InputError
from crimeclock.study.recorded import query_of
from crimeclock_frontend.figures.text import dates, number
from crimeclock_frontend.figures.weeks import weekly_counts
from crimeclock_frontend.lookups.cases import job_cases_address
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.street_hits import street_hits_table
from crimeclock_frontend.shell.components import THEME, button, card, notice, paced, underway
from crimeclock_frontend.shell.fits import job_status
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.backtests import BacktestRecord
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.workspace import Workspace


def layout() -> html.Div:
    lede = (
        "A backtest makes each past week's forecast again from what was known before it, and "
        "scores it beside the usual methods. It goes on if you leave this page."
    )
    buttons = [button("Run a backtest", "week-test"), button("Cancel", "week-stop", hidden=True)]
    return html.Div(
        [
            parts.section("How far can these forecasts be trusted?", lede, buttons),
            parts.pending("week-test-status"),
            parts.pending("week-test-result"),
            dcc.Store(id="week-test-shown"),
            dcc.Interval(id="week-test-poll", interval=parts.POLL_MS, disabled=True),
        ],
        id="backtest",
        className="stack pending",
    )


def register(app: Dash, workspace: Workspace) -> None:
    drawn: Cache[Any] = Cache(20)

    @app.callback(
        Output("week-test-status", "children"),
        Output("week-test-shown", "data"),
        Output("week-test", "hidden"),
        Output("week-stop", "hidden"),
        Output("week-test-poll", "disabled"),
        Input("week-shown", "data"),
        Input("week-test", "n_clicks"),
        Input("week-stop", "n_clicks"),
        Input("week-test-poll", "n_intervals"),
        State("week-test-shown", "data"),
        running=paced("week-test-poll", parts.POLL_MS),
    )
    def follow(job_id: str | None, *values: Any) -> tuple[Any, ...]:
        if not job_id:
            return None, None, True, True, True
        try:
            if ctx.triggered_id == "week-test":
                _submit(workspace, job_id)
            elif ctx.triggered_id == "week-stop":
                workspace.backtests.cancel(job_id)
            latest, result = workspace.backtests.of(job_id), workspace.backtests.shown(job_id)
        except InputError as error:
            return notice(error.message, "warning"), None, False, True, True
        shown = [job_id, result.id] if result else None
        active = bool(latest and latest.active)
        done = bool(latest and latest.own and latest.result)
        changed = no_update if shown == values[-1] else shown
        return _status(latest), changed, active or done, not active, not active

    @app.callback(
        Output("week-test-result", "children"),
        Input("week-test-shown", "data"),
        Input(THEME, "data"),
        prevent_initial_call=True,
    )
    def show(shown: list[str] | None, theme: str) -> Any:
        with suppress(InputError):  # its fit has been deleted
            if shown and (test := workspace.backtests.shown(shown[0])) and (result := test.result):
                job = workspace.job(shown[0])
                cases = job_cases_address(job, query_of(viewable_fit(workspace, job.id).study))
                return drawn.get(
                    f"{job.id} {test.id} {theme}", lambda: results(result, theme, cases)
                )
        return None


def _submit(workspace: Workspace, job_id: str) -> None:
    job = workspace.job(job_id)
    period = viewable_fit(workspace, job.id).study.period
    start = usual_start(replace(workspace.job_incidents(job.id), period=period))
    workspace.backtests.submit(job.id, start, dataset_districts(workspace, job.dataset_id))


def _status(test: BacktestRecord | None) -> Any:
    if test and test.active:
        title = f"Forecasting each week from {test.start.day} {test.start:%b %Y}"
        return html.Div(underway(title, test.fraction, job_status(test)), className="card")
    if test and test.state == "failed":
        return notice(f"The backtest failed. {test.error}", "danger")
    return notice("Cancelled. Run it again to go on.") if test and not test.result else None


def results(result: Mapping[str, Any], theme: str, cases: str | None = None) -> list[Any]:
    period = dates((date.fromisoformat(result["from"]), date.fromisoformat(result["to"])))
    weeks = pd.DataFrame(result["origins"]).rename(columns={"observed": "recorded"})
    weeks["from"] = pd.to_datetime(weeks["from"])
    weeks["to"] = weeks["from"] + timedelta(result["days"] - 1)
    about = [f"{result['crime_type']}, {period}."]
    weeks = weeks.assign(future=False, incomplete=False, to_come=0.0)
    figure = weekly_counts(weeks, "Each week against its forecast", about, theme)
    notes = html.Ul(
        [html.Li(for_page(note)) for note in result["notes"]], className="findings note"
    )
    verdict = card(
        f"Tested on {len(weeks)} weeks, {period}",
        html.P(result["verdict"], className="week-verdict"),
        html.Div([_methods(result), _coverage(result)], className="pair"),
        street_hits_table(result.get("streets", ())),  # older backtests have none
        notes,
    )
    return [verdict, parts.chart(figure, "backtest", cases=cases)]


def _methods(result: Mapping[str, Any]) -> html.Div:
    heads = {
        "Method": "",
        "Range held": "should be 90%",
        "Where: log gain": "higher is better",
        "Incidents caught": f"by the top {TOP_SHARE:.0%} of the map",
        "How many: error (RPS)": "lower is better",
    }
    rows = [
        parts.row(
            one["label"],
            [
                _share(one["coverage"]),
                "–" if one["log_gain"] is None else f"{one['log_gain']:.3f}",
                _share(one["hit_rate"]),
                "–" if one["rps"] is None else number(one["rps"]),
            ],
        )
        for one in result["models"]
    ]
    return parts.table("The methods' scores", heads, [html.Tbody(rows)])


def _coverage(result: Mapping[str, Any]) -> html.Div:
    heads = {"Looking ahead": "", "Region": "90% range held", "Districts": "90% range held"}
    rows = [
        parts.row(
            f"{one['days_ahead'] // 7} week{'s' * (one['days_ahead'] > 7)}",
            [_share(one["region"]), _share(one["districts"])],
        )
        for one in result["coverage"]
    ]
    alarms = result["alarms"]
    told = f"{alarms['with_cluster']} of {alarms['scans']} fortnights had an unusual cluster."
    table = parts.table("How often the range held", heads, [html.Tbody(rows)])
    return html.Div([table, html.P(told, className="note") if alarms["scans"] else None])


def _share(value: float | None) -> str:
    return "–" if value is None else f"{value:.0%}"
