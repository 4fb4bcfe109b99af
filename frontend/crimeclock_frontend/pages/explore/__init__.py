"""The Explore page: the incidents as they are, before any model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from crimeclock.errors import InputError
from crimeclock_frontend import figures
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.lookups.cases import cases_address
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.lookups.filters import Filter, crime_types, explore, type_options
from crimeclock_frontend.pages import filter_bar, parts
from crimeclock_frontend.pages.explore import groups
from crimeclock_frontend.pages.explore.choosing import MOST_ROWS, fit_address, opening_types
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
from crimeclock_frontend.shell.labels import dataset_options
from crimeclock_frontend.shell.maps import map_view
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.workspace import Workspace

_TIMES = {"spread": "Spread between from and to times", "from": "At the from time"}


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    dataset = choose_dataset(workspace, query)
    if dataset is None:
        advice = "Add a file of incidents, each with a date and a place, to see its patterns."
        return empty_state("No data yet", advice, "Add a file", "/data")
    incidents = workspace.incidents(dataset.id)
    known = crime_types(workspace, dataset.id)
    rows, closely = opening_types(workspace, dataset.id, known, query)
    names = type_options(known, [*rows, closely])
    chosen = Filter.from_address(query.get("filter"), query.get("district"))
    picker = dmc.Select(
        id="explore-dataset",
        data=dataset_options(workspace.datasets()),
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
    focus = dmc.Select(
        id="explore-type",
        data=names,
        value=closely,
        allowDeselect=False,
        searchable=True,
        className="fit-picker",
        **aria(label="Crime type to look at closely"),
    )
    layer = dmc.SegmentedControl(
        id="explore-layer",
        data=[{"value": value, "label": label} for value, label in LAYERS.items()],
        value=query["layer"] if query.get("layer") in LAYERS else "density",
        size="xs",
        **aria(label="What the map shows"),
    )
    spread = dmc.SegmentedControl(
        id="explore-times",
        data=[{"value": value, "label": label} for value, label in _TIMES.items()],
        value="from" if query.get("times") == "from" else "spread",
        size="xs",
        **aria(label="Which time of an incident is used"),
    )
    onward = html.A("Fit this", id="explore-fit", href="/fit", className="button")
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
        html.Div(types, hidden=not incidents.has_times),
        filter_bar.layout("explore", workspace, dataset.id, chosen),
        html.Div(spread, hidden=not incidents.has_windows),
        html.Div(parts.pending("explore-roses", "Counting…"), hidden=not incidents.has_times),
        parts.section(
            "A closer look", "One crime type, by place and through the week.", [focus, onward]
        ),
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
    filters, dataset = Input("explore-filter", "data"), State("explore-shown", "data")
    theme, focus = Input(THEME, "data"), Input("explore-type", "value")
    parts.keep_in_address(
        app, {key: f"explore-{key}" for key in ("types", "type", "layer", "times")}
    )
    times = Input("explore-times", "value")
    app.clientside_callback(
        "(id, shown) => { if (id !== shown) location.search = `?dataset=${id}`;"
        " else window.crimeclock.remember({ dataset: id }); }",
        Input("explore-dataset", "value"),
        dataset,
    )
    app.clientside_callback(
        """(filter) => {
            const set = Object.entries(filter).filter(([, value]) => value?.length);
            const text = set.length ? JSON.stringify(Object.fromEntries(set)) : null;
            window.crimeclock.remember({ filter: text, district: null });
        }""",
        filters,
    )
    filter_bar.register(app, workspace, "explore", dataset, "explore-types")
    groups.register(app, workspace)

    drawn: Cache[Any] = Cache(24)

    def kept(dataset_id: str, choices: tuple[Any, ...], build: Callable[[], Any]) -> Any:
        record, named = workspace.dataset(dataset_id), workspace.groups(dataset_id)
        marks = workspace.city(dataset_id).marks
        districts = hash(dataset_districts(workspace, dataset_id))  # an upload changes them
        state = record.id, record.version, record.streets, districts, named, marks
        return drawn.get(repr((state, choices)), build)

    @app.callback(
        Output("explore-roses", "children"),
        Input("explore-types", "value"),
        filters,
        times,
        theme,
        dataset,
    )
    def show_roses(types: list[str], values: Any, times: str, theme: str, dataset_id: str) -> Any:
        if not types:
            return notice("Choose one or more crime types above to see their roses.")
        chosen = Filter(**values)
        query = {"type": types, "filter": chosen.to_address() or []}
        query |= {"times": times} if times == "from" else {}
        counts = parts.download("CSV", f"dataset/{dataset_id}/counts.csv", query)

        def build() -> Any:
            incidents, pools, queries = explore(
                workspace, dataset_id, chosen, types, times != "from"
            )
            cases = {name: cases_address(dataset_id, one) for name, one in queries.items()}
            private = any(workspace.city(dataset_id).is_sensitive(x.kind) for x in queries.values())
            figure = figures.roses(incidents, pools, theme=theme)
            return parts.chart(figure, "roses", counts, cases=cases, private=private)

        try:
            return kept(dataset_id, (types, chosen, times, theme), build)
        except InputError as error:
            return notice(error.message, "warning")

    @app.callback(
        Output("explore-figures", "children"),
        Output("explore-clock", "children"),
        Output("explore-counts", "children"),
        Output("explore-fit", "href"),
        focus,
        filters,
        times,
        theme,
        dataset,
    )
    def look_closely(name: str, values: Any, times: str, theme: str, dataset_id: str) -> Any:
        chosen = Filter(**values)

        def build() -> Any:
            incidents, pools, queries = explore(
                workspace, dataset_id, chosen, [name], times != "from"
            )
            cases = cases_address(dataset_id, queries[name])
            kind = crime_types(workspace, dataset_id)[name]
            weekdays = chosen.narrowing(kind).weekdays
            address = fit_address(workspace.dataset(dataset_id), kind, chosen)
            private = workspace.city(dataset_id).is_sensitive(queries[name].kind)
            return *close_up(incidents, pools, weekdays, cases, theme, private), address

        try:
            return kept(dataset_id, (name, chosen, times, theme), build)
        except InputError as error:
            return None, notice(error.message, "warning"), None, f"/fit?dataset={dataset_id}"

    @app.callback(
        Output("explore-map", "data-config"),
        Output("explore-frame", "className"),
        Output("explore-note", "children"),
        focus,
        filters,
        Input("explore-layer", "value"),
        dataset,
    )
    def show_map(name: str, values: Any, layer: str, dataset_id: str) -> Any:
        chosen = Filter(**values)
        build = partial(density_scene, workspace, dataset_id, chosen, name, layer)
        try:
            scene, note = kept(dataset_id, (name, chosen, layer, "map"), build)
        except InputError as error:
            return "null", "", error.message
        return scene, "" if layer == "density" else "with-points", note
