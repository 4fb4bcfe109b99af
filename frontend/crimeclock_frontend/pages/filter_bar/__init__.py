"""The filter bar of Explore and Fit. On the page PAGE, the store `PAGE-filter` holds its Filter."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock_frontend.lookups.filters import Filter
from crimeclock_frontend.pages.filter_bar import groups
from crimeclock_frontend.pages.filter_bar.editors import Editors, edited, panel, pill
from crimeclock_frontend.shell.components import aria, notice
from crimeclock_workers.store.workspace import Workspace


def layout(page: str, workspace: Workspace, dataset_id: str, chosen: Filter) -> html.Div:
    editors = Editors(page, workspace, dataset_id, chosen)
    menu = dmc.Select(
        id=f"{page}-filter-add",
        data=[{"value": part, "label": label} for part, label in editors.labels.items()],
        placeholder="Add a filter…",
        size="xs",
        **aria(label="Add a filter"),
    )
    report, renew = workspace.incidents(dataset_id).report, None
    if report.columns and not report.options:  # an older release read it
        advice = "Add the original file again to filter by its other columns"
        renew = html.A(advice, href=f"/data?dataset={dataset_id}", className="note")
    pills = html.Div(_pills(editors), id=f"{page}-filter-pills", className="filter-row")
    kept = groups.pills(page, workspace, dataset_id)
    return html.Div(
        [
            html.Div(kept, id=f"{page}-filter-groups", className="filter-row filter-groups"),
            html.Div([menu, pills, renew], className="filter-row"),
            html.Div(id=f"{page}-filter-panel", className="filter-panel"),
            dcc.Store(id=f"{page}-filter", data=chosen.model_dump(mode="json")),
        ],
        className="filter-bar",
    )


def register(app: Dash, workspace: Workspace, page: str, dataset: State, types: str) -> None:
    """`types` is the id of the control that holds the page's crime types."""
    store = f"{page}-filter"

    @app.callback(
        Output(f"{page}-filter-pills", "children"),
        Input(store, "data"),
        dataset,
        prevent_initial_call=True,
    )
    def show_pills(values: Any, dataset_id: str) -> Any:
        return _pills(Editors(page, workspace, dataset_id, Filter(**values)))

    @app.callback(
        Output(f"{page}-filter-panel", "children"),
        Output(f"{page}-filter-add", "value"),
        Output(store, "data", allow_duplicate=True),
        Input(f"{page}-filter-add", "value"),
        Input({"bar": page, "press": ALL, "part": ALL}, "n_clicks"),
        State(store, "data"),
        State(types, "value"),
        dataset,
        prevent_initial_call=True,
    )
    def press(added: str | None, _: Any, values: Any, names: list[str], dataset_id: str) -> Any:
        if not ctx.triggered[0]["value"]:  # the buttons were only drawn afresh
            return no_update, no_update, no_update
        editors = Editors(page, workspace, dataset_id, Filter(**values))
        match {"press": "open", "part": added} if added else ctx.triggered_id:
            case {"press": "open", "part": part}:
                return panel(page, editors.labels[part], *editors.editor(part)), None, no_update
            case {"press": "clear", "part": part}:
                return None, None, editors.without(part).model_dump(mode="json")
            case {"press": "name"}:
                return groups.naming(page, names if page == "explore" else []), None, no_update
            case {"press": "forget", "part": name}:
                return groups.forgetting(page, name), None, no_update
        return None, None, no_update

    @app.callback(
        Output(store, "data", allow_duplicate=True),
        Input({"bar": page, "edit": ALL}, "value"),
        State({"bar": page, "edit": ALL}, "id"),
        State(store, "data"),
        dataset,
        prevent_initial_call=True,
    )
    def edit(typed: list[Any], ids: list[Any], values: Any, dataset_id: str) -> Any:
        old = Filter(**values)
        fields = {id["edit"]: value for id, value in zip(ids, typed, strict=True)}
        new = edited(Editors(page, workspace, dataset_id, old), fields)
        return no_update if new == old else new.model_dump(mode="json")

    @app.callback(
        Output({"bar": page, "values": ALL}, "children"),
        Input({"bar": page, "search": ALL}, "value"),
        Input(types, "value"),
        State({"bar": page, "search": ALL}, "id"),
        State(store, "data"),
        dataset,
    )
    def list_values(texts: Any, names: list[str], ids: Any, values: Any, dataset_id: str) -> Any:
        editors = Editors(page, workspace, dataset_id, Filter(**values))
        try:
            searches = zip(ids, texts, strict=True)
            return [editors.values(id["search"], text or "", names) for id, text in searches]
        except InputError as error:
            return [notice(error.message, "danger")] * len(ids)


def _pills(editors: Editors) -> list[Any]:
    page, chosen = editors.page, editors.chosen
    pills = [
        pill(
            text,
            {"bar": page, "press": "open", "part": part},
            {"bar": page, "press": "clear", "part": part},
            f"Remove the filter on {label}",
        )
        for part, label in editors.labels.items()
        if (text := editors.text(part))
    ]
    naming = {"bar": page, "press": "name", "part": ""}
    keep = html.Button(groups.KEEP, id=naming, className="button small quiet")
    return [*pills, keep] if chosen != Filter() or page == "fit" else pills
