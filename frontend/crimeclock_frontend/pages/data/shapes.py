"""A data set's district polygons and street lines, and the choice of the field that names them."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, no_update
from shapely import intersects_xy

from crimeclock.city.districts import NameFields, districts_to_geojson, read_districts
from crimeclock.city.streets import read_streets
from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.reporting.questions import counted
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_frontend.pages.data.uploads import Upload, Uploads
from crimeclock_frontend.pages.data.zones import drop_zone
from crimeclock_frontend.shell.components import button, card, columns, notice
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

_HINT = "GeoJSON, GeoPackage, or a zipped shapefile or geodatabase"
_LONGEST_EXAMPLES = 50


def take(
    workspace: Workspace,
    uploads: Uploads,
    token: str,
    kind: str,
    dataset_id: str,
    field: str | None,
) -> str:
    """Store the upload's shapes. Returns the address at which another field can be chosen."""
    upload = uploads.get(token)
    try:
        with upload.lock:
            (_take_streets if kind == "streets" else _take_districts)(
                workspace, dataset_id, upload, field
            )
    except InputError as error:
        # Where only the names were not found, the user is asked for their field.
        if not (upload.fields and upload.fields.examples and not upload.fields.chosen):
            uploads.discard(token)
            raise InputError(error.message.replace(token, upload.name)) from None
    return f"/data?dataset={dataset_id}&{kind}={token}"


def _take_districts(
    workspace: Workspace, dataset_id: str, upload: Upload, field: str | None
) -> None:
    table = workspace.incidents(dataset_id).placed
    districts = read_districts(upload.path, field, show=upload.offer)
    sample = table.iloc[:: max(1, len(table) // 500)]
    if not any(intersects_xy(d.geometry, sample["lon"], sample["lat"]).any() for d in districts):
        upload.fields = None
        raise InputError(
            f"The areas in {upload.name} hold none of the incidents. Give this city's areas."
        )
    workspace.set_districts(dataset_id, districts_to_geojson(districts))


def _take_streets(workspace: Workspace, dataset_id: str, upload: Upload, field: str | None) -> None:
    places = workspace.incidents(dataset_id).placed[["lon", "lat"]]
    streets = read_streets(upload.path, field, show=upload.offer)
    if not streets.meet((*places.min(), *places.max())):
        raise InputError(
            f"The lines in {upload.name} are nowhere near the incidents. Give this city's streets."
        )
    workspace.set_streets(dataset_id, streets.to_geojson())


def cards(
    workspace: Workspace, uploads: Uploads, dataset: DatasetRecord, query: dict[str, str]
) -> html.Div:
    def controls(kind: str, label: str) -> list[Any]:
        url = f"/upload/{kind}/{dataset.id}"
        zone = drop_zone(f"data-{kind}", url, label, _HINT, limits.MAX_SHAPES_BYTES)
        with suppress(InputError):  # the file is kept only for a while
            if fields := uploads.get(token := query.get(kind, "")).fields:
                return [_field_choice(kind, token, fields), zone]
        return [zone]

    count = len((workspace.districts(dataset.id) or {}).get("features", ()))
    streets = dataset_streets(workspace, dataset.id)
    traced = "Without polygons, outlines are traced from the file's district column."
    drawn = "With street lines, new fits rank blocks and corners, and maps need no internet."
    named = sum(map(bool, streets.names)) if streets else 0
    return columns(
        card(
            "Districts",
            *controls("districts", "Choose district polygons"),
            note=f"{counted(count, 'district')} from your polygons." if count else traced,
            actions=button("Remove polygons", "data-forget-districts", hidden=not count),
        ),
        card(
            "Streets",
            *controls("streets", "Choose street lines"),
            note=f"{counted(named, 'named street')} from your file." if streets else drawn,
            actions=button("Remove streets", "data-forget-streets", hidden=not streets),
        ),
    )


def _field_choice(kind: str, token: str, fields: NameFields) -> dmc.Select:
    return dmc.Select(
        id={"data-name-field": kind, "token": token},
        label=f"Names of the {kind}",
        data=[
            {"value": field, "label": f"{field}: {', '.join(values)[:_LONGEST_EXAMPLES]}"}
            for field, values in fields.examples.items()
        ],
        value=fields.chosen,
        error=None if fields.chosen else "No field looks like names. Choose the one that is.",
        allowDeselect=False,
    )


def register(app: Dash, workspace: Workspace, uploads: Uploads) -> None:
    @app.callback(
        Output("data-next", "data", allow_duplicate=True),
        Output("data-problem", "children", allow_duplicate=True),
        Input({"data-name-field": ALL, "token": ALL}, "value"),
        State("data-chosen", "data"),
        prevent_initial_call=True,
    )
    def rename(fields: list[str | None], chosen: tuple[str, int]) -> tuple[Any, Any]:
        if not (ctx.triggered_id and (field := ctx.triggered[0]["value"])):
            return no_update, no_update
        kind, token = ctx.triggered_id["data-name-field"], ctx.triggered_id["token"]
        try:
            if (offered := uploads.get(token).fields) and offered.chosen == field:
                return no_update, no_update
            return take(workspace, uploads, token, kind, chosen[0], field), None
        except InputError as error:
            return no_update, notice(error.message, "danger")
