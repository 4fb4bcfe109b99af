"""The Explore page: the incidents as they are, before any model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from crimeclock.errors import InputError
from crimeclock_frontend import figures
from crimeclock_frontend.figures.tally import EVERYTHING, usual_crime_types
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.lookups.districts import dataset_districts, incidents_in
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.explore.density import LAYERS, density_scene
from crimeclock_frontend.pages.explore.summary import close_up, quality_card
from crimeclock_frontend.shell.components import (
    THEME,
    aria,
    card,
    empty_state,
    notice,
    page,
)
from crimeclock_frontend.shell.fits import choose_dataset, simulated_badge
from crimeclock_frontend.shell.maps import map_view
from crimeclock_workers.store.recent import Recent
from crimeclock_workers.store.workspace import Workspace

MOST_ROWS = 6


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    dataset = choose_dataset(workspace, query)
    if dataset is None:
        advice = "Add a file of incidents, each with a time and a place, to see its patterns."
        return empty_state("No data yet", advice, "Add a file", "/data")
    incidents = workspace.incidents(dataset.id)
    names = list(dict.fromkeys([EVERYTHING, *incidents.crime_types, *incidents.categories]))
    rows = parts.chosen_from(query.get("types"), names)[:MOST_ROWS] or usual_crime_types(incidents)
    districts = [district.name for district in dataset_districts(workspace, dataset.id)]

    def known(key: str, options: Any, otherwise: str | None) -> str | None:
        return query[key] if query.get(key) in options else otherwise

    picker = dmc.Select(
        id="explore-dataset",
        data=[{"value": each.id, "label": each.name} for each in workspace.datasets()],
        value=dataset.id,
        allowDeselect=False,
        className="fit-picker",
        **aria(label="Data set"),
    )
    types = dmc.MultiSelect(
        id="explore-types",
        label="Crime types",
        data=names,
        value=rows,
        maxValues=MOST_ROWS,
        searchable=True,
    )
    district = dmc.Select(
        id="explore-district",
        label="District",
        data=districts,
        value=known("district", districts, None),
        placeholder="Everywhere",
        clearable=True,
        clearButtonProps=aria(label="Show every district"),
    )
    focus = dmc.Select(
        id="explore-type",
        data=names,
        value=known("type", names, rows[0]),
        allowDeselect=False,
        searchable=True,
        className="fit-picker",
        **aria(label="Crime type to look at closely"),
    )
    layer = dmc.SegmentedControl(
        id="explore-layer",
        data=[{"value": value, "label": label} for value, label in LAYERS.items()],
        value=known("layer", LAYERS, "density"),
        size="xs",
        **aria(label="What the map shows"),
    )
    where = card(
        "Where",
        html.Div(map_view("explore-map", height="100%"), id="explore-frame"),
        html.P(id="explore-note", className="note"),
        actions=layer,
    )
    return page(
        "Explore the incidents",
        f"{len(incidents):,} rows, {dates(incidents.period)}. "
        "Rows that share an incident number count once.",
        html.Div(
            [
                html.Div(types, className="wide"),
                html.Div(district, className="narrow", hidden=not districts),
            ],
            className="choice-bar",
        ),
        parts.pending("explore-roses", "Counting…"),
        parts.section("A closer look", "One crime type, by place and through the week.", focus),
        html.Div(id="explore-figures"),
        html.Div([where, parts.pending("explore-clock", "Counting…")], className="pair"),
        parts.pending("explore-counts"),
        quality_card(incidents, dataset.id),
        dcc.Store(id="explore-shown", data=dataset.id),
        controls=[
            html.Div(simulated_badge() if dataset.simulated else None, className="marks"),
            picker,
        ],
    )


def register(app: Dash, workspace: Workspace) -> None:
    district, dataset = Input("explore-district", "value"), State("explore-shown", "data")
    theme, focus = Input(THEME, "data"), Input("explore-type", "value")
    parts.keep_in_address(
        app, {key: f"explore-{key}" for key in ("types", "type", "district", "layer")}
    )
    app.clientside_callback(
        "(id, shown) => { if (id !== shown) location.search = `?dataset=${id}`;"
        " else window.crimeclock.remember({ dataset: id }); }",
        Input("explore-dataset", "value"),
        dataset,
    )

    drawn: Recent[Any] = Recent(24)

    def kept(dataset_id: str, choices: tuple[Any, ...], build: Callable[[], Any]) -> Any:
        districts = hash(dataset_districts(workspace, dataset_id))  # an upload changes them
        return drawn.get(repr((dataset_id, districts, choices)), build)

    @app.callback(
        Output("explore-roses", "children"),
        Input("explore-types", "value"),
        district,
        theme,
        dataset,
    )
    def show_roses(types: list[str], district: str | None, theme: str, dataset_id: str) -> Any:
        if not types:
            return notice("Choose one or more crime types above to see their roses.")
        query = {"type": types, "district": district or []}
        counts = parts.download("CSV", f"dataset/{dataset_id}/counts.csv", query)

        def build() -> Any:
            incidents = incidents_in(workspace, dataset_id, district)
            return parts.chart(figures.roses(incidents, types, theme=theme), "roses", counts)

        try:
            return kept(dataset_id, (types, district, theme), build)
        except InputError as error:
            return notice(str(error), "warning")

    @app.callback(
        Output("explore-figures", "children"),
        Output("explore-clock", "children"),
        Output("explore-counts", "children"),
        focus,
        district,
        theme,
        dataset,
    )
    def look_closely(name: str, district: str | None, theme: str, dataset_id: str) -> Any:
        def build() -> Any:
            return close_up(incidents_in(workspace, dataset_id, district), name, theme)

        try:
            return kept(dataset_id, (name, district, theme), build)
        except InputError as error:
            return None, notice(str(error), "warning"), None

    @app.callback(
        Output("explore-map", "data-config"),
        Output("explore-frame", "className"),
        Output("explore-note", "children"),
        focus,
        district,
        Input("explore-layer", "value"),
        dataset,
    )
    def show_map(name: str, district: str | None, layer: str, dataset_id: str) -> Any:
        build = partial(density_scene, workspace, dataset_id, district, name, layer)
        try:
            scene, note = kept(dataset_id, (name, district, layer), build)
        except InputError as error:
            return "null", "", str(error)
        return scene, "" if layer == "density" else "with-points", note
