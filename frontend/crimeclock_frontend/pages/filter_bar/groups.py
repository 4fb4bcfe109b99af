"""Keeping what the filter bar shows under a name, using it again, and forgetting it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, ctx, html
from dash.exceptions import PreventUpdate

from crimeclock.city.events import resolved
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock_frontend.lookups.filters import plain_types
from crimeclock_frontend.pages.filter_bar.editors import panel, pill
from crimeclock_frontend.shell.components import aria, notice
from crimeclock_workers.store.workspace import Workspace

KEEP = "Keep as a group"
_LONGEST_NAME = 80


class Outcome(NamedTuple):
    group: Group | None  # to be shown from now on
    bar: list[Any]  # for `outputs`


def outputs(page: str) -> list[Output]:
    return [
        Output(f"{page}-filter-groups", "children"),
        Output(f"{page}-filter-panel", "children", allow_duplicate=True),
    ]


def inputs(page: str) -> list[Any]:
    """For a page's callback, which passes their values to `act`."""
    name = {"bar": page, "naming": ALL}
    return [
        Input({"bar": page, "group": ALL, "name": ALL}, "n_clicks"),
        Input(name, "n_submit"),
        State(name, "value"),
        State({"bar": page, "kind": ALL}, "value"),
    ]


def pills(page: str, workspace: Workspace, dataset_id: str) -> list[Any]:
    kept = [
        pill(
            group.crime_type,
            {"bar": page, "group": "use", "name": group.crime_type},
            {"bar": page, "press": "forget", "part": group.crime_type},
            f"Forget the group {group.group}",
            group.description,
        )
        for group in workspace.groups(dataset_id)
    ]
    return [html.Span("Your groups", className="note"), *kept] if kept else []


def naming(
    page: str, types: Sequence[str], name: str = "", kind: str | None = None, *more: Any
) -> list[Any]:
    """With `types`, one of them is chosen to be narrowed."""
    box = dmc.TextInput(
        id={"bar": page, "naming": 0},
        value=name,
        debounce=True,  # so that Enter sends the text with it
        placeholder="Such as Residential burglary",
        **aria(label="Name of the group"),
    )
    choice = dmc.Select(
        id={"bar": page, "kind": 0},
        data=list(types),
        value=kind or next(iter(types), None),
        allowDeselect=False,
        **aria(label="Crime type of the group"),
    )
    row = [box, choice if types else None, _button("Keep", page, "keep")]
    note = "Keeps the crime type with these filters, for everyone who uses this data set."
    return panel(
        page, KEEP, html.Div(row, className="filter-row"), html.P(note, className="note"), *more
    )


def forgetting(page: str, name: str) -> list[Any]:
    note = html.Span("It goes for everyone. Fits made from it stay.", className="note")
    row = html.Div([_button("Forget it", page, "forget", name), note], className="filter-row")
    return panel(page, f"Forget {name}?", row)


def act(
    page: str,
    workspace: Workspace,
    dataset_id: str,
    asked: Sequence[Any],
    shown: Callable[[str | None], Group],
    types: Sequence[str] = (),
) -> Outcome:
    """Do what was pressed. `shown` gives what would be kept, for the crime type that is chosen."""
    if not ctx.triggered[0]["value"]:  # the buttons were only drawn afresh
        raise PreventUpdate
    typed, kind = (next(iter(values), None) for values in asked[-2:])
    action = ctx.triggered_id.get("group", "keep")
    name = ctx.triggered_id.get("name") or " ".join((typed or "").split())
    said: list[Any] = []
    if action == "forget":
        workspace.forget_group(dataset_id, name)
        said = panel(page, f"The group {name} is forgotten.")
    elif action != "use":
        try:
            question = _keep(page, workspace, dataset_id, name, shown(kind), action == "replace")
        except InputError as error:
            question = notice(error.message, "danger")
        if question is not None:
            asking = naming(page, types, name, kind, question)
            return Outcome(None, [pills(page, workspace, dataset_id), asking])
    group = next((one for one in workspace.groups(dataset_id) if one.group == name), None)
    return Outcome(group, [pills(page, workspace, dataset_id), said])


def _keep(
    page: str, workspace: Workspace, dataset_id: str, name: str, shown: Group, replacing: bool
) -> html.Div | None:
    """Or ask first, if that would replace another."""
    incidents = workspace.incidents(dataset_id)
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"A group's name needs 1 to {_LONGEST_NAME} characters.")
    if name.casefold() in map(str.casefold, plain_types(incidents)):
        raise InputError(f"{name!r} is a crime type already. Choose another name.")
    group = resolved(incidents, shown)[1].model_copy(update={"group": name})
    for old in workspace.groups(dataset_id):
        taken = old.crime_type.casefold() == name.casefold()
        if taken and old.description != group.description and not replacing:
            text = f"There is already a group {old.group}: {old.description}. "
            return notice(
                [text, _button("Replace it for everyone", page, "replace", name)], "warning"
            )
    workspace.keep_group(dataset_id, group)
    return None


def _button(label: str, page: str, action: str, name: str = "") -> html.Button:
    id = {"bar": page, "group": action, "name": name}
    return html.Button(label, id=id, className="button small")
