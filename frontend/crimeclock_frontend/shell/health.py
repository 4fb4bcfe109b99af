"""What the banner under the masthead says."""

import dash
import flask

from crimeclock_workers.store.workspace import Workspace


def register(app: dash.Dash, workspace: Workspace) -> None:
    @app.server.get("/api/health")
    def health() -> flask.Response:
        return flask.jsonify(problem=workspace.health().problem or "")
