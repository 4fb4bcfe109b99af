"""The dashboard: a frame, and one page inside it chosen by the address."""

import mimetypes
import os
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any
from urllib.parse import parse_qsl

import dash
import dash_mantine_components as dmc
import flask
from dash import Input, Output, State, dcc, html
from jinja2 import Template

from crimeclock.errors import InputError
from crimeclock_frontend import downloads
from crimeclock_frontend.pages import cases, compare, data, explore, fit, model, operations, week
from crimeclock_frontend.pages import map as map_page
from crimeclock_frontend.shell import health, updating
from crimeclock_frontend.shell.components import JOBS, THEME, empty_state
from crimeclock_frontend.shell.fits import follow_replacements, gone, missing
from crimeclock_frontend.shell.theme import ASSETS, PALETTES, RAMPS, SANS
from crimeclock_workers.store.workspace import Workspace

PACKAGE = Path(__file__).parent
DEFAULT_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
DEFAULT_TILE_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True)
class Page:
    title: str
    path: str
    module: ModuleType  # with `layout(workspace, query)` and `register(app, workspace)`
    menu: str | None = None  # the part of the navigation that lists it


ANALYSIS, RESEARCH = "Analysis", "Research"
PAGES = (
    Page("This week", "/week", week, ANALYSIS),
    Page("Map", "/", map_page, ANALYSIS),
    Page("Operations", "/operations", operations, ANALYSIS),
    Page("Data", "/data", data, ANALYSIS),
    Page("Explore", "/explore", explore, RESEARCH),
    Page("Fit", "/fit", fit, RESEARCH),
    Page("Compare", "/compare", compare, RESEARCH),
    Page("Model", "/model", model, RESEARCH),
    Page("Cases", "/cases", cases),
)


def page_at(path: str) -> Page | None:
    return next((page for page in PAGES if page.path == (path.rstrip("/") or "/")), None)


class Dashboard(dash.Dash):
    """Serves the masthead as plain HTML, so it is on screen before any script has run."""

    @cached_property
    def frame(self) -> Template:
        source = (PACKAGE / "shell" / "frame.html").read_text(encoding="utf-8")
        return self.server.jinja_env.from_string(source)

    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        page = page_at(flask.request.path)
        tiles = os.environ.get("CRIMECLOCK_TILES")
        credit = os.environ.get("CRIMECLOCK_TILES_CREDIT", "" if tiles else DEFAULT_TILE_CREDIT)
        return self.frame.render(
            icon=(ASSETS / "icon.svg").read_text(encoding="utf-8"),
            menus={
                menu: [one for one in PAGES if one.menu == menu] for menu in (ANALYSIS, RESEARCH)
            },
            page_title=page.title if page else "Not found",
            palettes={name: asdict(palette) for name, palette in PALETTES.items()},
            settings={"ramps": RAMPS, "tiles": tiles or DEFAULT_TILES, "tileCredit": credit},
            **parts,
        )


def create_app(workspace: Workspace) -> dash.Dash:
    """The whole dashboard, reading and writing one workspace."""
    # Mantine needs React 19, and Dash reads the choice when the app is made.
    dash._dash_renderer._set_react_version("19.2.4")
    # Some systems register .js as plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    app = Dashboard(
        __name__,
        assets_folder=str(ASSETS),
        assets_path_ignore=["^modules$"],
        suppress_callback_exceptions=True,
        update_title=None,
        title="",
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.layout = dmc.MantineProvider(
        [
            dcc.Location(id="address"),
            dcc.Store(id=THEME),
            dcc.Store(id=JOBS),
            html.Main(id="page", tabIndex="-1"),
        ],
        theme={"fontFamily": SANS, "defaultRadius": 6, "fontSizes": {"sm": "13.5px"}},
    )
    app.clientside_callback(
        "() => document.documentElement.dataset.theme",
        Output(THEME, "data"),
        Input("address", "pathname"),
    )

    @app.callback(
        Output("page", "children"), Input("address", "pathname"), State("address", "search")
    )
    def open_page(path: str, search: str | None) -> Any:
        page = page_at(path)
        if page is None:
            return empty_state("No such page", "The address may be mistyped.", "Open the map", "/")
        query = dict(parse_qsl((search or "").lstrip("?")))
        if what := missing(workspace, query):
            return gone(what, page.path)
        try:
            return page.module.layout(workspace, query)
        except InputError as error:
            return empty_state("This cannot be shown", error.message, "Start afresh", page.path)

    follow_replacements(app.server, workspace)
    health.register(app, workspace)
    updating.register(app, workspace)
    downloads.register(app, workspace)
    for page in PAGES:
        page.module.register(app, workspace)
    return app
