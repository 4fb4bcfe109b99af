"""Beside the button that was pressed: how its fits are getting on, and where to go next."""

from collections import Counter
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from crimeclock_frontend.pages.fit.jobs import compare_url
from crimeclock_frontend.shell.components import JOBS, aria, notice, paced, progress_bar
from crimeclock_frontend.shell.fits import job_status
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace

POLL_MS = 500


def layout() -> html.Div:
    return html.Div(
        [
            html.Div(id="fit-standing"),
            html.Div(id="fit-next", className="controls", **aria(live="polite")),
            dcc.Store(id="fit-sent"),  # {"jobs": ids, "comparing": bool}, or {"refused": why}
            dcc.Store(id="fit-offered"),
            dcc.Interval(id="fit-sent-poll", interval=POLL_MS, disabled=True),
        ],
        id="fit-outcome",
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("fit-standing", "children"),
        Output("fit-next", "children"),
        Output("fit-offered", "data"),
        Output("fit-sent-poll", "disabled"),
        Input("fit-sent", "data"),
        Input("fit-sent-poll", "n_intervals"),
        Input("fit-job-problem", "children"),  # set by every action in the list of fits
        Input(JOBS, "data"),
        State("fit-offered", "data"),
        running=paced("fit-sent-poll", POLL_MS),
        prevent_initial_call=True,
    )
    def follow(sent: dict[str, Any] | None, *values: Any) -> tuple[Any, ...]:
        sent, offered = sent or {}, values[-1]
        jobs = [job for job in reversed(workspace.jobs()) if job.id in sent.get("jobs", ())]
        standing = notice(sent["refused"], "danger") if "refused" in sent else _standing(jobs)
        ways = _ways_on(jobs, sent.get("comparing", False))
        links = [
            html.A(
                label,
                href=address,
                target="_blank" if address.startswith("/download/") else None,
                className="button primary" if place == 0 else "button",
            )
            for place, (label, address) in enumerate(ways)
        ]
        settled = not any(job.active for job in jobs)
        # Links that are drawn again at each tick would slip from under the pointer.
        return standing, no_update if ways == offered else links, ways, settled


def _standing(jobs: list[JobRecord]) -> Any:
    if not jobs:
        return None
    if failed := [job for job in jobs if job.state == "failed"]:
        return notice(f"{failed[0].name} failed. {failed[0].error}", "danger")
    title = html.Strong(jobs[0].name if len(jobs) == 1 else f"{len(jobs)} fits")
    if active := [job for job in jobs if job.active]:
        last = max(active, key=lambda job: job.seconds_left or 0)
        bar = progress_bar(sum(job.fraction for job in jobs) / len(jobs), "Progress of the fit")
        return [title, html.Span(job_status(last), className="note"), bar]
    states = Counter(job.state for job in jobs)
    said = job_status(max(jobs, key=lambda job: job.seconds))
    if len(states) > 1:
        said = ", ".join(f"{states[state]} {state}" for state in ("done", "cancelled"))
    if doubted := sum(job.converged is False for job in jobs):
        said += ", but not converged" if doubted == len(jobs) else f"; {doubted} not converged"
    return [title, html.Span(said, className="note")]


def _ways_on(jobs: list[JobRecord], comparing: bool) -> list[list[str]]:
    jobs = [job for job in jobs if job.alive]
    if not jobs:
        return []
    if comparing:
        return [["Open the comparison", compare_url(jobs)]]
    best = max(jobs, key=lambda job: (job.spec.record.recommended, job.spec.record.has_field))
    ways = [["Open the map", f"/?fit={best.id}"]]
    if best.state == "done":
        ways.append(["Briefing", f"/download/briefing.html?fits={best.id}&view=1"])
    return ways
