"""On Explore a kept group is one more crime type, so that it can be set beside others."""

from typing import Any

from dash import Dash, Output, State, no_update

from crimeclock.crime_type import EVERYTHING, CrimeType
from crimeclock.group import Group
from crimeclock_frontend.lookups.filters import Filter, crime_types, type_options
from crimeclock_frontend.pages.explore.choosing import MOST_ROWS
from crimeclock_frontend.pages.filter_bar import groups
from crimeclock_workers.store.workspace import Workspace


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        output=[
            *groups.outputs("explore"),
            Output("explore-filter", "data", allow_duplicate=True),
            Output("explore-types", "data"),
            Output("explore-type", "data"),
            Output("explore-types", "value"),
            Output("explore-type", "value"),
        ],
        inputs={"asked": groups.inputs("explore")},
        state={
            "values": State("explore-filter", "data"),
            "rows": State("explore-types", "value"),
            "focus": State("explore-type", "value"),
            "dataset_id": State("explore-shown", "data"),
        },
        prevent_initial_call=True,
    )
    def act(asked: Any, values: Any, rows: list[str], focus: str, dataset_id: str) -> Any:
        def shown(name: str | None) -> Group:
            kind = crime_types(workspace, dataset_id).get(name or EVERYTHING, CrimeType())
            return Filter(**values).as_group(kind)

        group, bar = groups.act("explore", workspace, dataset_id, asked, shown, rows)
        if group:
            focus = group.crime_type
            rows = list(dict.fromkeys([focus, *rows]))[:MOST_ROWS]
        names = crime_types(workspace, dataset_id)
        rows = [name for name in rows if name in names]
        focus = focus if focus in names else next(iter(rows), EVERYTHING)
        options = type_options(names, [*rows, focus])
        cleared = Filter().model_dump(mode="json") if group else no_update
        return [*bar, cleared, options, options, rows, focus]
