"""What a data set follows, and its shifts. Both are kept for everyone who uses it."""

import secrets
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, no_update

from crimeclock.errors import InputError
from crimeclock.weekly.staffing import Rota, read_shifts, shifts_text
from crimeclock_frontend.shell.components import button, notice
from crimeclock_workers.store.weekly import ROTA, Round
from crimeclock_workers.store.workspace import Workspace

CHANGED = "round-changed"
"""Id of the store that makes the overview look again."""

_WEIGHT = {"round-weight": ALL}


def changed() -> str:
    return secrets.token_hex(4)


def followed(this: Round) -> html.Details:
    types = dmc.MultiSelect(
        id="round-types",
        label="Followed types",
        data=list(this.offered),
        value=[one.name for one in this.types],
        searchable=True,
    )
    groups = html.A("keep it as a group on Explore", href=f"/explore?dataset={this.dataset.id}")
    advice = html.P(
        ["To follow several categories as one, or a filter, ", groups, "."], className="note"
    )
    buttons = [button("Follow these", "round-follow"), button("Back to the usual", "round-usual")]
    return _folded("Choose the types", types, advice, buttons, outcome="round-follow-outcome")


def rota(this: Round) -> html.Details:
    kept = this.workspace.setting(this.dataset.id, ROTA)
    fields = [
        dmc.TextInput(
            id="round-shifts",
            label="Shifts, and when each starts",
            value=shifts_text(kept.shifts),
            w=380,
            maw="100%",
        ),
        dmc.TextInput(
            id="round-hours", label="Patrol hours a week", value=str(kept.hours or ""), w=160
        ),
    ]
    weights = html.Div(_weights(this, kept), id="round-weights", className="controls")
    advice = html.P(
        "Weights: a type with 2 counts double, and one with 0 is left out. Totals start at 0, and "
        "so do offences that patrols themselves find.",
        className="note",
    )
    fields_box = html.Div(fields, className="controls")
    save = [button("Keep these", "round-keep")]
    return _folded(
        "Shifts, hours and weights", fields_box, advice, weights, save, outcome="round-keep-outcome"
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(CHANGED, "data", allow_duplicate=True),
        Output("round-follow-outcome", "children"),
        Output("round-types", "value"),
        Output("round-weights", "children"),
        Input("round-follow", "n_clicks"),
        Input("round-usual", "n_clicks"),
        State("round-types", "value"),
        State("round-dataset", "value"),
        prevent_initial_call=True,
    )
    def follow(_: int, __: int, names: list[str], dataset_id: str) -> tuple[Any, ...]:
        try:
            dataset = workspace.dataset(dataset_id)
            before = [one.name for one in Round(workspace, dataset).types]
            Round(workspace, dataset).follow(names if ctx.triggered_id == "round-follow" else None)
            (this := Round(workspace, dataset)).begin()
        except InputError as error:
            return no_update, notice(error.message, "danger"), no_update, no_update
        names = [one.name for one in this.types]
        said = [
            f"{verb} {', '.join(some)}."
            for verb, own, other in [("Added", names, before), ("Dropped", before, names)]
            if (some := [name for name in own if name not in other])
        ]
        weights = _weights(this, workspace.setting(dataset_id, ROTA))
        return changed(), notice(" ".join(said) or "These are the types followed."), names, weights

    @app.callback(
        Output(CHANGED, "data", allow_duplicate=True),
        Output("round-keep-outcome", "children"),
        Input("round-keep", "n_clicks"),
        State("round-shifts", "value"),
        State("round-hours", "value"),
        State(_WEIGHT, "value"),
        State(_WEIGHT, "label"),
        State("round-dataset", "value"),
        prevent_initial_call=True,
    )
    def keep(
        _: int, shifts: str, hours: str, weights: list[str], names: list[str], dataset_id: str
    ) -> tuple[Any, Any]:
        try:
            types = Round(workspace, workspace.dataset(dataset_id)).types
            usual = {one.name: Rota().weight(one, types) for one in types}
            given = {
                name: _number(text.replace(",", ".") or "0", f"The weight of {name}")
                for name, text in zip(names, weights, strict=True)
            }
            total = (
                round(_number(hours.replace(",", ""), "The patrol hours"))
                if hours.strip()
                else None
            )
            own = {name: x for name, x in given.items() if x != usual.get(name)}
            workspace.set_setting(dataset_id, ROTA, Rota(read_shifts(shifts), total, own))
        except InputError as error:
            return no_update, notice(error.message, "danger")
        return changed(), notice("Kept for this data set.")


def _weights(this: Round, kept: Rota) -> list[dmc.TextInput]:
    return [
        dmc.TextInput(
            id={"round-weight": at},
            label=one.name,
            value=f"{kept.weight(one, this.types):g}",
            w=130,
        )
        for at, one in enumerate(this.types)
    ]


def _number(text: str, what: str) -> float:
    if not text.strip().replace(".", "", 1).isdecimal():
        raise InputError(f"{what} must be a number, not {text!r}.")
    return float(text.strip()[:15])


def _folded(title: str, *children: Any, outcome: str) -> html.Details:
    """The last of the children is a list of buttons."""
    *fields, buttons = children
    body = [*fields, html.Div(buttons, className="controls"), html.Div(id=outcome)]
    return html.Details(
        [html.Summary(title), html.Div(body, className="stack")], className="round-more"
    )
