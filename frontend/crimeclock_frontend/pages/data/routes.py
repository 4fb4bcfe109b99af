"""Where the browser streams a file. Each answer says which address to open next."""

from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar, cast
from urllib.parse import urlencode

import flask
from dash import Dash, html
from shapely import intersects_xy

from crimeclock.city.districts import districts_to_geojson, read_districts
from crimeclock.errors import InputError
from crimeclock.incidents.files import NOT_EXPORTS
from crimeclock.incidents.formats import limits
from crimeclock.study.streets import read_streets
from crimeclock_frontend.pages.data.uploads import Uploads
from crimeclock_frontend.shell.components import widget
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.workspace import Workspace

Shapes = TypeVar("Shapes")


def drop_zone(id: str, url: str, label: str, hint: str, largest: int, **more: Any) -> html.Div:
    limit = {"bytes": largest, "text": limits.size_text(largest)}
    config = {"url": url, "label": label, "hint": hint, "limit": limit}
    return widget("data_page/upload", id, config | more)


def exports_zone(id: str, label: str, hint: str, dataset_id: str = "") -> html.Div:
    """It takes several files or a folder: for a new data set, or to add to the one named."""
    url = f"/upload/incidents/{dataset_id}".rstrip("/")
    several = {"skip": NOT_EXPORTS.pattern}
    return drop_zone(id, url, label, hint, limits.MAX_FILE_BYTES, several=several)


def register(app: Dash, workspace: Workspace, uploads: Uploads) -> None:
    routes = flask.Blueprint("upload", __name__, url_prefix="/upload")

    def receive(beside: str = "") -> str:
        request = flask.request
        name = PureWindowsPath(request.args.get("name", "")).name[-120:].strip() or "The file"
        return uploads.receive(cast(Any, request.stream), name, request.content_length, beside)

    def shapes(read: Callable[[Path], Shapes]) -> tuple[Shapes, str]:
        """What the file holds, and its name."""
        upload = uploads.get(token := receive())
        try:
            return read(upload.path), upload.name
        except InputError as error:
            raise InputError(str(error).replace(token, upload.name)) from None
        finally:
            uploads.discard(token)

    @routes.put("/incidents")
    @routes.put("/incidents/<dataset_id>")
    def take_incidents(dataset_id: str | None = None) -> dict[str, str]:
        base = {"to": workspace.dataset(dataset_id).id} if dataset_id else {}
        token = receive(flask.request.args.get("beside", ""))
        return {"next": f"/data?{urlencode({'upload': token} | base)}", "token": token}

    @routes.put("/districts/<dataset_id>")
    def take_districts(dataset_id: str) -> dict[str, str]:
        table = workspace.incidents(dataset_id).placed
        districts, name = shapes(read_districts)
        sample = table.iloc[:: max(1, len(table) // 500)]
        if not any(
            intersects_xy(d.geometry, sample["lon"], sample["lat"]).any() for d in districts
        ):
            raise InputError(
                f"The areas in {name} hold none of the incidents. Give this city's areas."
            )
        workspace.set_districts(dataset_id, districts_to_geojson(districts))
        return {"next": f"/data?dataset={dataset_id}"}

    @routes.put("/streets/<dataset_id>")
    def take_streets(dataset_id: str) -> dict[str, str]:
        places = workspace.incidents(dataset_id).placed[["lon", "lat"]]
        streets, name = shapes(read_streets)
        if not streets.meet((*places.min(), *places.max())):
            raise InputError(
                f"The lines in {name} are nowhere near the incidents. Give this city's streets."
            )
        workspace.set_streets(dataset_id, streets.to_geojson())
        return {"next": f"/data?dataset={dataset_id}"}

    @routes.errorhandler(InputError)
    def refuse(error: InputError) -> tuple[dict[str, str], int]:
        return {"problem": for_page(str(error))}, 400

    app.server.register_blueprint(routes)
