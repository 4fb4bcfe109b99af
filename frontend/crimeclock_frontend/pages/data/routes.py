"""Where the browser streams a file. Each answer says which address to open next."""

from pathlib import PureWindowsPath
from typing import Any, cast
from urllib.parse import urlencode

import flask
from dash import Dash

from crimeclock.errors import InputError
from crimeclock_frontend.pages.data import shapes
from crimeclock_frontend.pages.data.uploads import Uploads
from crimeclock_workers.store.workspace import Workspace


def register(app: Dash, workspace: Workspace, uploads: Uploads, layers: Uploads) -> None:
    routes = flask.Blueprint("upload", __name__, url_prefix="/upload")

    def receive(into: Uploads, beside: str = "") -> str:
        request = flask.request
        name = PureWindowsPath(request.args.get("name", "")).name[-120:].strip() or "The file"
        return into.receive(cast(Any, request.stream), name, request.content_length, beside)

    @routes.put("/incidents")
    @routes.put("/incidents/<dataset_id>")
    def take_incidents(dataset_id: str | None = None) -> dict[str, str]:
        base = {"to": workspace.dataset(dataset_id).id} if dataset_id else {}
        base |= {"from": shown} if (shown := flask.request.args.get("from")) else {}
        token = receive(uploads, flask.request.args.get("beside", ""))
        return {"next": f"/data?{urlencode({'upload': token} | base)}", "token": token}

    @routes.put("/<any(districts, streets):kind>/<dataset_id>")
    def take_shapes(kind: str, dataset_id: str) -> dict[str, str]:
        dataset = workspace.dataset(dataset_id)
        return {"next": shapes.take(workspace, layers, receive(layers), kind, dataset.id, None)}

    @routes.errorhandler(InputError)
    def refuse(error: InputError) -> tuple[dict[str, str], int]:
        return {"problem": error.message}, 400

    app.server.register_blueprint(routes)
