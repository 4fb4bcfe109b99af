"""The filter bar of Explore and Fit. On the page PAGE, the store `PAGE-filter` holds its Filter."""

import json
import time
from typing import Any

import flask
from dash import Dash, Input, Output, dcc, html

from crimeclock.city.events import resolved
from crimeclock.city.filters import filter_columns, matching, plain_text, values_in
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.lookups.filters import Filter, crime_types, plain_types
from crimeclock_frontend.shell.components import widget
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.workspace import Workspace

_VALUES_SHOWN = 100
_LONGEST_NAME = 80


def layout(page: str, workspace: Workspace, dataset_id: str, chosen: Filter) -> html.Div:
    return html.Div(
        [
            widget(
                "filter_bar/bar", f"{page}-filter-bar", config(page, workspace, dataset_id, chosen)
            ),
            dcc.Store(id=f"{page}-filter", data=chosen.model_dump(mode="json")),
            dcc.Store(id=f"{page}-filter-types"),
            dcc.Store(id=f"{page}-group"),  # what was last asked of a group: use, keep or forget
        ]
    )


def config(
    page: str, workspace: Workspace, dataset_id: str, chosen: Filter, problem: str = ""
) -> str:
    incidents = workspace.incidents(dataset_id)
    # The Fit page's own dates and region lie just below its bar, and set the grid as well.
    exploring = page == "explore"
    districts = dataset_districts(workspace, dataset_id) if exploring else ()
    columns = [
        {"column": one.column, "role": one.role}
        for one in filter_columns(incidents)
        if one.role in (None, "place")
    ]
    report = incidents.report
    return json.dumps(
        {
            "page": page,
            "dataset": dataset_id,
            "filter": chosen.model_dump(mode="json"),
            "period": [str(day) for day in incidents.period] if exploring else None,
            "districts": [district.name for district in districts],
            "columns": columns,
            "groups": [[group.group, group.definition] for group in workspace.groups(dataset_id)],
            "older": bool(report.columns and not report.options),
            "problem": for_page(problem),
            "at": time.time(),  # so that the bar is drawn afresh even where nothing else differs
        }
    )


def act_on_group(
    workspace: Workspace, dataset_id: str, asked: dict[str, str], shown: CrimeType
) -> CrimeType | None:
    """Keep what is `shown` under a name, forget a group, or look one up. Returns the one to use."""
    name = " ".join(asked["name"].split())
    if asked["action"] == "forget":
        workspace.forget_group(dataset_id, name)
        return None
    if asked["action"] == "keep":
        incidents = workspace.incidents(dataset_id)
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(f"A group's name needs 1 to {_LONGEST_NAME} characters.")
        if name.casefold() in map(str.casefold, plain_types(incidents)):
            raise InputError(f"{name!r} is a crime type already. Choose another name.")
        workspace.keep_group(
            dataset_id, resolved(incidents, shown)[1].model_copy(update={"group": name})
        )
    return next((group for group in workspace.groups(dataset_id) if group.group == name), None)


def follow_types(app: Dash, page: str, *controls: str) -> None:
    """The bar lists a column's values within the crime types that these controls hold."""
    app.clientside_callback(
        """(...types) => {
            window.crimeclock.types = types.flat().filter(Boolean);
            document.querySelector(".filter-values")?.dispatchEvent(new Event("typeschange"));
            return window.crimeclock.types;
        }""",
        Output(f"{page}-filter-types", "data"),  # with none, Dash would skip the first call
        [Input(control, "value") for control in controls],
    )


def register_values(app: Dash, workspace: Workspace) -> None:
    @app.server.get("/filter/<dataset_id>/values")
    def values(dataset_id: str) -> Any:
        query = flask.request.args
        try:
            found = column_values(workspace, dataset_id, query["column"], query.getlist("type"))
        except InputError as error:
            return {"problem": for_page(str(error))}, 400
        text = plain_text(query.get("text", ""))
        rows = [(value, count) for value, count in found.items() if text in plain_text(value)]
        return {"values": rows[:_VALUES_SHOWN], "kinds": len(rows), "rows": sum(n for _, n in rows)}


def column_values(
    workspace: Workspace, dataset_id: str, name: str, types: list[str]
) -> dict[str, int]:
    """The rows with each value, among those of any of the crime types."""
    incidents, known = workspace.incidents(dataset_id), crime_types(workspace, dataset_id)
    column = next((one for one in filter_columns(incidents) if one.column == name), None)
    if column is None:
        raise InputError(f"The data set no longer has a column {name!r}. Remove its filter.")
    pools = [known[each].categories for each in types if each in known]
    pooled = CrimeType(categories=sum(pools, ()) if all(pools) else ())
    return values_in(incidents.table[matching(incidents.table, pooled)], column)
