"""What the banner under the masthead says, and a stamp that changes with the list of fits."""

import dash
import flask

from crimeclock_workers.store.workspace import Workspace


def register(app: dash.Dash, workspace: Workspace) -> None:
    @app.server.get("/api/health")
    def health() -> flask.Response:
        # A fit that has only moved on from queued to running changes no page but its own.
        jobs = [(job.id, job.name, job.active or job.state, job.undone) for job in workspace.jobs()]
        return flask.jsonify(problem=workspace.health().problem or "", jobs=str(hash(tuple(jobs))))
