"""The small GIS files that the form takes: a region, and layers for the street model."""

import base64
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shapely
from dash import ALL, Dash, Input, Output, State, ctx, html, no_update

from crimeclock.errors import InputError
from crimeclock.study.layers import read_layer
from crimeclock.study.shapes import read_region
from crimeclock_frontend.shell.components import aria, notice
from crimeclock_workers.workspace import Workspace

LARGEST_FILE = 10 * 2**20  # its shapes travel with every change to the form


@contextmanager
def as_file(workspace: Workspace, contents: str, filename: str) -> Iterator[Path]:
    """An upload as a file whose name says what it is, gone when the block ends."""
    data = base64.b64decode(contents.partition(",")[2])
    if len(data) > LARGEST_FILE:
        raise InputError(
            f"{filename} is over {LARGEST_FILE // 2**20} MB. Simplify its shapes or clip it first."
        )
    with tempfile.TemporaryDirectory(dir=workspace.scratch) as folder:
        path = Path(folder) / (re.sub(r"[^\w .-]", "_", filename)[-60:].strip(". ") or "upload")
        path.write_bytes(data)
        yield path


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("fit-region-file", "data"),
        Output("fit-region-note", "children"),
        Input("fit-region-upload", "contents"),
        State("fit-region-upload", "filename"),
        prevent_initial_call=True,
    )
    def take_region(contents: str, filename: str) -> tuple[Any, Any]:
        try:
            with as_file(workspace, contents, filename) as path:
                geometry = shapely.geometry.mapping(read_region(path))
        except InputError as error:
            return None, notice(str(error), "danger")
        region = {"name": filename.rsplit(".", 1)[0], "geometry": geometry}
        return region, html.P(f"Using {filename}", className="note")

    @app.callback(
        Output("fit-layers", "data"),
        Output("fit-layer-list", "children"),
        Output("fit-layer-upload", "contents"),
        Input("fit-layer-upload", "contents"),
        Input({"remove-layer": ALL}, "n_clicks"),
        State("fit-layer-upload", "filename"),
        State("fit-layers", "data"),
        prevent_initial_call=True,
    )
    def change_layers(
        contents: str | None, _: Any, filename: str, layers: list[dict[str, Any]]
    ) -> tuple[Any, Any, Any]:
        if not ctx.triggered[0]["value"]:
            return no_update, no_update, no_update
        problem = None
        if isinstance(ctx.triggered_id, dict):
            del layers[ctx.triggered_id["remove-layer"]]
        elif contents:
            name = filename.rsplit(".", 1)[0][:200] or "Layer"
            try:
                with as_file(workspace, contents, filename) as path:
                    added = read_layer(name, path).model_dump()
                layers = [*(layer for layer in layers if layer["name"] != name), added]
            except InputError as error:
                problem = notice(str(error), "danger")
        # Emptying the upload lets the same file be chosen again.
        return layers, [*map(_layer_row, range(len(layers)), layers), problem], None


def _layer_row(index: int, layer: dict[str, Any]) -> html.Div:
    what = f"{len(layer['geometries']):,} shapes{' with values' if layer['values'] else ''}"
    remove = html.Button(
        "Remove",
        id={"remove-layer": index},
        className="button small quiet",
        **aria(label=f"Remove {layer['name']}"),
    )
    label = html.Span([layer["name"], html.Span(f" · {what}", className="note")])
    return html.Div([label, remove], className="layer-row")
