"""Choosing a file for the region, and files for the street model's layers."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from crimeclock.errors import InputError
from crimeclock_frontend.pages.fit.form import Form, LayerChoice
from crimeclock_frontend.pages.fit.shelf import LARGEST_FILE_MB, shelve, shelved
from crimeclock_frontend.shell.components import aria, notice


def region_controls(form: Form) -> list[Any]:
    return [
        _upload("fit-region-upload", "Choose polygons: GeoJSON, GeoPackage or zipped shapefile"),
        html.Div(_region_note(form.region_file), id="fit-region-note"),
        dcc.Store(id="fit-region_file", data=form.region_file),
    ]


def layer_controls(form: Form) -> list[Any]:
    rows = _layer_rows(form.layers)
    return [
        _upload(
            "fit-layer-upload",
            "Add a layer: points such as bars (CSV or GIS), or polygons with a value",
        ),
        html.Div(rows, id="fit-layer-list", className="stack"),
        dcc.Store(id="fit-layers", data=[layer.model_dump() for layer in form.layers]),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("fit-region_file", "data"),
        Output("fit-region-note", "children"),
        Input("fit-region-upload", "contents"),
        State("fit-region-upload", "filename"),
        prevent_initial_call=True,
    )
    def take_region(contents: str, filename: str) -> tuple[str, Any]:
        try:
            key = shelve(contents, filename)
        except InputError as error:
            return "", notice(error.message, "danger")
        return key, _region_note(key)

    @app.callback(
        Output("fit-layer-list", "children"),
        Output("fit-layer-upload", "contents"),
        Input("fit-layer-upload", "contents"),
        Input({"remove-layer": ALL}, "n_clicks"),
        State("fit-layer-upload", "filename"),
        State("fit-layers", "data"),
        prevent_initial_call=True,
    )
    def add_or_remove(
        contents: str | None, _: Any, filename: str, held: list[dict[str, Any]]
    ) -> tuple[Any, None]:
        layers, problem = [LayerChoice(**layer) for layer in held], None
        if isinstance(ctx.triggered_id, dict) and ctx.triggered[0]["value"]:
            layers = [each for each in layers if each.file != ctx.triggered_id["remove-layer"]]
        elif contents:
            try:
                layers = _with_layer(layers, shelve(contents, filename))
            except InputError as error:
                problem = notice(error.message, "danger")
        # Emptying the upload lets the same file be chosen again.
        return [*_layer_rows(layers), problem], None

    app.clientside_callback(
        """(fields, radii, ids) =>
            ids.map((id, at) => ({ file: id["layer-field"], field: fields[at], radius: radii[at] }))
        """,
        Output("fit-layers", "data"),
        Input({"layer-field": ALL}, "value"),
        Input({"layer-radius": ALL}, "value"),
        State({"layer-field": ALL}, "id"),
    )


def _upload(id: str, label: str) -> dcc.Upload:
    prompt = html.Button(f"{label} (up to {LARGEST_FILE_MB} MB)", className="drop-zone")
    return dcc.Upload(prompt, id=id)


def _region_note(key: str) -> html.P | None:
    try:
        return html.P(f"Using {shelved(key).filename}", className="note")
    except InputError:
        return None


def _with_layer(layers: list[LayerChoice], key: str) -> list[LayerChoice]:
    upload = shelved(key)
    polygons = "Polygon" in upload.layer(None).geometries[0]["type"]
    # A polygon usually comes for its value; a point's numbers are more often an id.
    field = upload.fields[0] if polygons and len(upload.fields) == 1 else None
    return [*(each for each in layers if each.file != key), LayerChoice(file=key, field=field)]


def _layer_rows(layers: list[LayerChoice]) -> list[html.Div]:
    rows = []
    for choice in layers:
        try:
            rows.append(_layer_row(choice))
        except InputError as error:
            rows.append(notice(error.message, "warning"))
    return rows


def _layer_row(choice: LayerChoice) -> html.Div:
    upload = shelved(choice.file)
    shapes = html.Span(f" · {len(upload.layer(None).geometries):,} shapes", className="note")
    remove = html.Button(
        "Remove",
        id={"remove-layer": choice.file},
        className="button small quiet",
        **aria(label=f"Remove {upload.name}"),
    )
    field = dmc.Select(
        id={"layer-field": choice.file},
        label="Value of each shape",
        placeholder="None: all count alike",
        data=upload.fields,
        value=choice.field,
        clearable=True,
        clearButtonProps=aria(label="Use no value"),
    )
    radius = dmc.NumberInput(
        id={"layer-radius": choice.file},
        label="Points are felt within",
        placeholder="Automatic",
        suffix=" m",
        value=choice.radius,
        debounce=True,
        hideControls=True,
        allowNegative=False,
    )
    title = html.Div([html.Span([upload.name, shapes]), remove], className="layer-row")
    return html.Div([title, html.Div([field, radius], className="form-row")], className="group")
