"""On Explore a kept group is one more crime type, so that it can be set beside others."""

from typing import Any

from dash import Dash, Input, Output, State

from crimeclock.crime_type import EVERYTHING, CrimeType
from crimeclock.errors import InputError
from crimeclock_frontend.lookups.filters import Filter, crime_types
from crimeclock_frontend.pages import filter_bar
from crimeclock_frontend.pages.explore.choosing import MOST_ROWS
from crimeclock_workers.store.workspace import Workspace


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("explore-filter-bar", "data-config"),
        Output("explore-filter", "data"),
        Output("explore-types", "data"),
        Output("explore-type", "data"),
        Output("explore-types", "value"),
        Output("explore-type", "value"),
        Input("explore-group", "data"),
        State("explore-filter", "data"),
        State("explore-types", "value"),
        State("explore-type", "value"),
        State("explore-shown", "data"),
        prevent_initial_call=True,
    )
    def act(asked: Any, values: Any, rows: list[str], focus: str, dataset_id: str) -> Any:
        chosen, problem = Filter(**values), ""
        try:
            shown = chosen.narrowing(crime_types(workspace, dataset_id).get(focus, CrimeType()))
            if group := filter_bar.act_on_group(workspace, dataset_id, asked, shown):
                focus = group.crime_type
                rows = list(dict.fromkeys([focus, *rows]))[:MOST_ROWS]
                chosen = Filter(start=chosen.start, end=chosen.end, districts=chosen.districts)
        except InputError as error:
            problem = str(error)
        names = list(crime_types(workspace, dataset_id))
        rows = [name for name in rows if name in names]
        focus = focus if focus in names else next(iter(rows), EVERYTHING)
        bar = filter_bar.config("explore", workspace, dataset_id, chosen, problem)
        return bar, chosen.model_dump(mode="json"), names, names, rows, focus
