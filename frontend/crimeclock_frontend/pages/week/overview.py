"""All followed types at once: what stands out, the sheet, and staffing."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.study.naming import district_label
from crimeclock_frontend.lookups.weekly import Standing, looking_ahead, standing
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.data.zones import exports_zone
from crimeclock_frontend.pages.week import choices, leads, tables
from crimeclock_frontend.shell.components import button, date_box, notice, paced, page, underway
from crimeclock_frontend.shell.fits import simulated_badge
from crimeclock_frontend.shell.labels import dataset_options, day
from crimeclock_workers.store.records import DatasetRecord, JobRecord
from crimeclock_workers.store.weekly import Round
from crimeclock_workers.store.workspace import Workspace

POLL_MS = 1000
_VIEW = {"district": "round-district", "to": "round-to", "span": "round-span"}


def layout(workspace: Workspace, dataset: DatasetRecord, query: dict[str, str]) -> html.Div:
    (this := Round(workspace, dataset)).begin()
    datasets, names = (
        workspace.datasets(),
        [one.name for one in workspace.city(dataset.id).districts],
    )
    areas: list[Any] = [{"value": name, "label": district_label(name)} for name in names]
    controls = [
        html.Div(simulated_badge(), className="marks") if dataset.simulated else None,
        dmc.Select(
            id="round-dataset",
            label="Data set",
            data=dataset_options(datasets),
            value=dataset.id,
            allowDeselect=False,
            display=None if len(datasets) > 1 else "none",
        ),
        dmc.Select(
            id="round-district",
            label="District",
            data=areas,
            value=query.get("district"),
            placeholder="Whole city",
            clearable=True,
            clearButtonProps={"aria-label": "Show the whole city"},
            display=None if areas else "none",
        ),
        date_box(
            "round-to", "Week ending", query.get("to"), dataset.period, str(dataset.period[1])
        ),
        html.Div(id="round-briefing"),
    ]
    zone = exports_zone("round-newer", "Drop the next export here", "It may overlap.", dataset.id)
    return page(
        "This week",
        html.Span(dataset.name, id="round-lede"),
        zone,
        parts.pending("round-status"),
        parts.pending("round-leads", "Counting…"),
        tables.sheet_card(choices.followed(this)),
        tables.districts_card(query.get("span"), hidden=not areas),
        tables.staffing_card(choices.rota(this)),
        parts.pending("round-notes"),
        dcc.Store(id="round-shown"),
        dcc.Store(id=choices.CHANGED),
        dcc.Interval(id="round-poll", interval=POLL_MS, disabled=True),
        controls=controls,
    )


def register(app: Dash, workspace: Workspace) -> None:
    def get_ready(job: JobRecord, fit: Fit) -> None:
        """So that each week's forecast is kept, whether or not anyone is looking."""
        if job.background and workspace.health().workers and fit.calendar and not job.tested:
            with suppress(InputError):
                looking_ahead(workspace, job)

    workspace.when_fitted.append(get_ready)
    sections = ("lede", "briefing", "leads", "sheet", "files", "districts", "staffing", "notes")

    @app.callback(
        output={
            "status": Output("round-status", "children"),
            "idle": Output("round-poll", "disabled"),
            "shown": Output("round-shown", "data"),
            **{name: Output(f"round-{name}", "children") for name in sections},
        },
        inputs={
            **{key: Input(id, "value") for key, id in _VIEW.items()},
            "_": [Input("round-poll", "n_intervals"), Input(choices.CHANGED, "data")],
        },
        state={
            "dataset_id": State("round-dataset", "value"),
            "shown": State("round-shown", "data"),
        },
        running=paced("round-poll", POLL_MS),
    )
    def follow(
        dataset_id: str, shown: str | None, district: str | None, to: str, span: str, _: Any
    ) -> dict[str, Any]:
        try:
            now = standing(workspace, dataset_id, to.strip())
            now.week.sheet.district(district)
        except InputError as error:
            empty = dict.fromkeys(sections) | {"leads": html.Div(), "lede": no_update}
            return empty | {"status": notice(error.message, "danger"), "idle": True, "shown": None}
        stamp = repr((now.stamp, district, span))
        drawn = dict.fromkeys(sections, no_update) if stamp == shown else _draw(now, district, span)
        return drawn | {"status": _status(now), "idle": not now.week.waiting, "shown": stamp}

    @app.callback(
        Output(choices.CHANGED, "data", allow_duplicate=True),
        Input({"round-retry": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def retry(clicks: list[int | None]) -> Any:
        if not any(clicks):
            return no_update
        with suppress(InputError):  # deleted meanwhile, as the page will then say
            workspace.retry(ctx.triggered_id["round-retry"])
        return choices.changed()

    app.clientside_callback(
        "(dataset) => { location.search = new URLSearchParams({ dataset }); }",
        Input("round-dataset", "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "(district, to, span, dataset) => window.crimeclock.remember("
        "{ dataset, via: null, district, to, span: span === '28 days' ? null : span })",
        *(Input(id, "value") for id in _VIEW.values()),
        State("round-dataset", "value"),
    )
    choices.register(app, workspace)


def _draw(now: Standing, district: str | None, span: str) -> dict[str, Any]:
    dataset, last = now.round.dataset, now.week.sheet.to
    view = {"to": str(last)} if last != dataset.period[1] else {}
    view |= {"district": district} if district else {}

    def page_link(label: str, name: str, look: str) -> html.A:
        address = f"/download/dataset/{dataset.id}/{name}.html?{urlencode(view | {'view': 1})}"
        return html.A(label, href=address, target="_blank", className=f"button {look}")

    notes = html.Ul([html.Li(note) for note in now.week.notes], className="findings note")
    return {
        "lede": f"{dataset.name}, up to {last:%A} {day(last)}.",
        "briefing": page_link("Briefing", "briefing", "primary"),
        "leads": leads.card(now, district),
        "sheet": tables.sheet(now, district),
        "files": [
            page_link("Print", "sheet", "small quiet"),
            parts.download("Excel", f"dataset/{dataset.id}/sheet.xlsx", view),
            parts.download("CSV", f"dataset/{dataset.id}/sheet.csv", view),
        ],
        "districts": tables.districts(now, span),
        "staffing": tables.staffing(now, district),
        "notes": notes,
    }


def _status(now: Standing) -> list[Any]:
    said: list[Any] = []
    if waiting := now.week.waiting:
        jobs = [job for job in now.jobs.values() if job.alive]
        fraction = sum(job.fraction for job in jobs) / len(jobs)
        title = f"Forecasts: {len(jobs) - len(waiting)} of {len(jobs)} ready"
        said.append(html.Div(underway(title, fraction, f"Now {waiting[0]}"), className="card"))
    for name, job in now.jobs.items():
        if not job.alive and name in now.week.without:
            again = button("Try again", {"round-retry": job.id})
            text = html.P([html.Strong(f"{name} has no forecast."), f" {now.week.without[name]}"])
            said.append(html.Div([text, again], className="offer"))
    return said
