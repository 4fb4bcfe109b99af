"""Files that the dashboard hands out, under /download."""

from dash import Dash

from crimeclock_frontend.downloads.routes import routes
from crimeclock_workers.store.workspace import Workspace


def register(app: Dash, workspace: Workspace) -> None:
    app.server.register_blueprint(routes(workspace))
