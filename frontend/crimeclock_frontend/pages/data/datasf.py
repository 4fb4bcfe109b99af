"""The button that fetches a year of San Francisco. The download outlasts the page."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.incidents import read_incidents
from crimeclock.incidents.sources.datasf import CREDIT, download_year, years
from crimeclock_frontend.shell.components import button, card, notice, paced, progress_bar
from crimeclock_workers.store.workspace import Workspace

_PAPERS_YEAR = 2012

POLL_MS = 400


@dataclass
class _Download:
    stage: str = "Starting"
    share: float = 0.0
    dataset_id: str | None = None
    problem: str | None = None

    def run(self, workspace: Workspace, year: int) -> None:
        try:
            download = download_year(year, progress=self._advance)
            self._advance("Reading", 1)
            incidents = replace(read_incidents(download.path), name=f"San Francisco {year}")
            if download.warning:
                warnings = {"warnings": (download.warning, *incidents.report.warnings)}
                incidents = replace(incidents, report=incidents.report.model_copy(update=warnings))
            self.dataset_id = workspace.add_dataset(incidents).id
        except InputError as error:
            self.problem = error.message
        except Exception:
            logging.getLogger(__name__).exception("The download of %s failed", year)
            self.problem = "The download failed; server.log has the cause. Try again."

    def _advance(self, stage: str, share: float) -> None:
        self.stage, self.share = stage, share


def layout() -> html.Section:
    year = dmc.Select(
        id="data-year",
        label="Year",
        data=[str(year) for year in reversed(years())],
        value=str(_PAPERS_YEAR),
        allowDeselect=False,
        w=110,
    )
    return card(
        "San Francisco, from DataSF",
        html.Div([year, button("Download", "data-download")], className="controls"),
        html.Div(id="data-download-status", className="stack", role="status"),
        dcc.Interval(id="data-download-poll", interval=POLL_MS, disabled=True),
        dcc.Store(id="data-download-year"),
        note=f"Source: {CREDIT}. The server contacts DataSF only when you press Download.",
    )


def register(app: Dash, workspace: Workspace) -> None:
    downloads: dict[str, _Download] = {}
    starting = threading.Lock()

    @app.callback(
        Output("data-download-status", "children"),
        Output("data-download-poll", "disabled"),
        Output("data-download", "disabled"),
        Output("data-download-year", "data"),
        Output("data-next", "data", allow_duplicate=True),
        Input("data-download", "n_clicks"),
        Input("data-download-poll", "n_intervals"),
        State("data-year", "value"),
        State("data-download-year", "data"),
        running=paced("data-download-poll", POLL_MS),
        prevent_initial_call=True,
    )
    def follow(_: int, __: int, chosen: str, year: str) -> tuple[Any, ...]:
        if ctx.triggered_id == "data-download":
            year = chosen
            with starting:
                earlier = downloads.get(year)
                if earlier is None or earlier.problem or earlier.dataset_id:
                    downloads[year] = _Download()
                    arguments = workspace, int(year)
                    threading.Thread(
                        target=downloads[year].run, args=arguments, daemon=True
                    ).start()
        download = downloads.get(year) or _Download(problem="The server restarted. Try again.")
        if download.problem:
            return notice(download.problem, "danger"), True, False, year, no_update
        status = [
            progress_bar(download.share, "Download"),
            html.P(download.stage, className="note"),
        ]
        address = f"/data?dataset={download.dataset_id}" if download.dataset_id else no_update
        return status, bool(download.dataset_id), True, year, address
