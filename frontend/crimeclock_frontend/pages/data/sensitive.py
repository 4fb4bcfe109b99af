"""Which of a data set's crime types are sensitive."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.incidents.reporting.questions import listing
from crimeclock.sensitive import SEVERAL
from crimeclock_frontend.lookups.filters import crime_types
from crimeclock_frontend.shell.components import aria, card, notice
from crimeclock_workers.store.workspace import Workspace

_MEANING = (
    f"In briefings and exports of these, counts under {SEVERAL} are blank and no address is named. "
    "Sexual, domestic and child offences are known by their names, and you can add or remove any "
    "type. Your own screen and lists of cases stay whole."
)


def layout(workspace: Workspace, dataset_id: str) -> html.Section:
    kinds = crime_types(workspace, dataset_id)
    names = _sensitive(workspace, dataset_id, kinds)
    picker = dmc.MultiSelect(
        id="data-sensitive",
        data=list(kinds),
        value=names,
        placeholder="Add a crime type",
        searchable=True,
        **aria(label="Sensitive crime types"),
    )
    return card(
        "Sensitive crime types",
        picker,
        html.Div(id="data-sensitive-said", role="status"),
        dcc.Store(id="data-sensitive-shown", data=names),
        note=_MEANING,
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("data-sensitive", "value"),
        Output("data-sensitive-shown", "data"),
        Output("data-sensitive-said", "children"),
        Input("data-sensitive", "value"),
        State("data-sensitive-shown", "data"),
        State("data-chosen", "data"),
        prevent_initial_call=True,
    )
    def mark(names: list[str], shown: list[str], chosen: list[Any]) -> tuple[Any, ...]:
        """Only what this user changed, so that a page left open undoes no one else's mark."""
        try:
            kinds = crime_types(workspace, chosen[0])
            changed = {name: name in names for name in {*names} ^ {*shown} if name in kinds}
            workspace.mark(chosen[0], {kinds[name].definition: x for name, x in changed.items()})
            now = _sensitive(workspace, chosen[0], kinds)
        except InputError as error:
            return shown, shown, notice(error.message, "danger")
        moves = ("Now", set(now) - set(shown)), ("No longer", set(shown) - set(now))
        said = [f"{words} sensitive: {listing(sorted(which))}." for words, which in moves if which]
        return now, now, notice(" ".join(said), "good") if said else None


def _sensitive(workspace: Workspace, dataset_id: str, kinds: dict[str, CrimeType]) -> list[str]:
    city, found = workspace.city(dataset_id), []
    for name, kind in kinds.items():
        with suppress(InputError):  # a group may name a category that is gone
            found += [name] * city.is_sensitive(kind)
    return found
