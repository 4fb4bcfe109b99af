"""Files that the dashboard hands out, under /download."""

from dash import Dash

from crimeclock_frontend.downloads.routes import routes
from crimeclock_frontend.downloads.weekly import add_routes
from crimeclock_workers.store.workspace import Workspace


def register(app: Dash, workspace: Workspace) -> None:
    add_routes(downloads := routes(workspace), workspace)
    app.server.register_blueprint(downloads)
