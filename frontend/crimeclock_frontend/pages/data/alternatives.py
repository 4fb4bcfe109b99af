"""Other readings that fit an upload, each one click away."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import ALL, Dash, Input, Output, State, ctx, html, no_update

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.options import AS_WRITTEN, ReadOptions
from crimeclock.incidents.reporting.report import Alternative
from crimeclock_frontend.pages.data import choices, settings
from crimeclock_frontend.pages.data.uploads import Uploads
from crimeclock_frontend.shell.components import aria, button

_WEDGE = np.linspace(0.06, 0.94, 3)  # of an hour, which leaves a gap between wedges


def controls(read: Incidents) -> dict[str, Any]:
    """For the text of each warning or note that offers another reading, what switches to it."""
    return {
        other.text: _clocks(at, other, read) if other.timezone else _switch(other.action, at)
        for at, other in enumerate(read.report.alternatives)
    }


def _switch(label: str, at: int, stay: bool = False) -> html.Button:
    return button(label, {"data-alternative": at, "stay": stay})


def _clocks(at: int, other: Alternative, read: Incidents) -> html.Div:
    readings = [
        (other.timezone_now, read.by_hour, True),
        (other.timezone, list(other.by_hour), False),
    ]
    largest = max(max(hours) / sum(hours) for _, hours, _ in readings)
    figures = []
    for zone, hours, stay in sorted(readings, key=lambda reading: reading[0] != AS_WRITTEN):
        written = zone == AS_WRITTEN
        title = "As written" if written else "Converted from UTC"
        # Three hours together, as one hour may owe its count to rounding.
        spells = np.convolve(np.tile(hours, 2), np.ones(3), "valid")[:24]
        facts = [
            f"{word} {hour:02}–{(hour + 3) % 24:02} h"
            for word, hour in (("Quietest", spells.argmin()), ("Busiest", spells.argmax()))
        ]
        caption = [html.Strong(title + " (in use)" * stay), *map(html.Span, facts)]
        action = _switch("Keep as written" if written else "Convert from UTC", at, stay)
        figures.append(html.Div([_rose(hours, largest, title), html.Div([*caption, action])]))
    question = html.Strong("Which looks like your city's day?")
    return html.Div([question, html.Div(figures)], className="data-clocks")


def _rose(hours: list[int], largest: float, title: str) -> html.Div:
    """Midnight is at the top, and a wedge's area is its share of the rows."""
    corners = []
    for hour, count in enumerate(hours):
        radius, angles = 50 * np.sqrt(count / sum(hours) / largest), (hour + _WEDGE) * np.pi / 12
        rim = zip(50 + radius * np.sin(angles), 50 - radius * np.cos(angles), strict=True)
        corners += ["50% 50%", *(f"{x:.1f}% {y:.1f}%" for x, y in rim)]
    petals = html.Div(style={"clipPath": f"polygon({', '.join(corners)})"})
    marks = [html.Span(f"{hour:02}") for hour in range(0, 24, 6)]
    label = aria(label=f"Rows round the clock, {title[0].lower()}{title[1:]}")
    return html.Div([*marks, petals], className="data-rose", role="img", **label)


def switched(options: ReadOptions, other: Alternative, stay: bool) -> ReadOptions:
    if other.timezone:
        return replace(options, timezone=other.timezone_now if stay else other.timezone)
    for role, name in other.columns.items():
        options = settings.with_role(options, role, name)
    return options


def register(app: Dash, uploads: Uploads) -> None:
    @app.callback(
        Output(choices.CHANGED, "data", allow_duplicate=True),
        Input({"data-alternative": ALL, "stay": ALL}, "n_clicks"),
        State(choices.CHANGED, "data"),
        State("data-token", "data"),
        prevent_initial_call=True,
    )
    def switch(_: list[int | None], changes: int, token: str) -> Any:
        if not ctx.triggered[0]["value"]:  # drawing the buttons calls this too
            return no_update
        try:
            upload = uploads.get(token)
        except InputError:
            return changes + 1  # the review then says that it is gone
        at, stay = ctx.triggered_id["data-alternative"], ctx.triggered_id["stay"]
        with upload.lock:
            if isinstance(read := upload.whole(), Incidents):
                for other in read.report.alternatives[at : at + 1]:
                    upload.options = switched(upload.options, other, stay)
        return changes + 1
