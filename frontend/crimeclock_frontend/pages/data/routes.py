"""Where the browser streams a file. Each answer says which address to open next."""

from pathlib import PureWindowsPath
from typing import Any, cast

import flask
from dash import Dash, html
from shapely import intersects_xy

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.study.districts import districts_to_geojson, read_districts
from crimeclock_frontend.pages.data.uploads import Uploads
from crimeclock_frontend.shell.components import widget
from crimeclock_workers.store.workspace import Workspace


def drop_zone(id: str, url: str, label: str, hint: str, largest: int) -> html.Div:
    limit = {"bytes": largest, "text": limits.size_text(largest)}
    return widget(
        "data_page/upload", id, {"url": url, "label": label, "hint": hint, "limit": limit}
    )


def register(app: Dash, workspace: Workspace, uploads: Uploads) -> None:
    routes = flask.Blueprint("upload", __name__, url_prefix="/upload")

    def receive() -> str:
        request = flask.request
        name = PureWindowsPath(request.args.get("name", "")).name[-120:].strip() or "The file"
        return uploads.receive(cast(Any, request.stream), name, request.content_length)

    @routes.put("/incidents")
    def take_incidents() -> dict[str, str]:
        return {"next": f"/data?upload={receive()}"}

    @routes.put("/districts/<dataset_id>")
    def take_districts(dataset_id: str) -> dict[str, str]:
        dataset, token = workspace.dataset(dataset_id), receive()
        upload = uploads.get(token)
        try:
            districts = read_districts(upload.path)
        except InputError as error:
            raise InputError(str(error).replace(token, upload.name)) from None
        finally:
            uploads.discard(token)
        table = workspace.incidents(dataset.id).table
        sample = table.iloc[:: max(1, len(table) // 500)]
        if not any(
            intersects_xy(d.geometry, sample["lon"], sample["lat"]).any() for d in districts
        ):
            raise InputError(
                f"The areas in {upload.name} hold none of the incidents. Give this city's areas."
            )
        workspace.set_districts(dataset.id, districts_to_geojson(districts))
        return {"next": f"/data?dataset={dataset.id}"}

    @routes.errorhandler(InputError)
    def refuse(error: InputError) -> tuple[dict[str, str], int]:
        return {"problem": str(error)}, 400

    app.server.register_blueprint(routes)
