"""Weekly counts beside what had been expected of them, and the weeks to come."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crimeclock_frontend.figures.frame import Caption, Parts, faded, finish, note
from crimeclock_frontend.shell.theme import PALETTES

_DAY = pd.Timedelta(days=1)


def weekly_counts(
    weeks: pd.DataFrame, title: str, notes: Sequence[str], theme: str = "light"
) -> go.Figure:
    """`weeks` has the columns that `crimeclock.answers.forecast.weeks` gives."""
    palette = PALETTES[theme]
    weeks = weeks.assign(first=pd.to_datetime(weeks["from"]), last=pd.to_datetime(weeks["to"]))
    weeks["middle"] = weeks["first"] + (weeks["last"] + _DAY - weeks["first"]) / 2
    weeks["days"] = [
        f"{a.day} {a:%b} to {b.day} {b:%b %Y}"
        for a, b in zip(weeks["first"], weeks["last"], strict=True)
    ]
    past, future = weeks[~weeks["future"]], weeks[weeks["future"]]
    seen = past[past["recorded"].notna()]
    outside = ~seen["incomplete"] & ~seen["recorded"].between(seen["low"], seen["high"])
    traces = [
        *_ranges(past, "Expected beforehand", palette.muted),
        *_ranges(future, "Forecast", palette.accent),
        _dots(seen[~outside & ~seen["incomplete"]], "Recorded", palette.ink, "circle"),
        _dots(seen[outside], "Outside the range", palette.danger, "diamond"),
        _dots(seen[seen["incomplete"]], "Incomplete", palette.ink, "circle-open"),
    ]
    top = 1.08 * max(weeks["high"].max(), weeks["recorded"].fillna(0).max(), 1)
    layout: Parts = {
        "height": 290,
        "margin": {"l": 44, "r": 8, "t": 34, "b": 30},
        "barmode": "overlay",
        "hovermode": "closest",
        "xaxis": {"type": "date", "tickformat": "%-d %b", "fixedrange": True, "tickangle": 0},
        "yaxis": {"range": [0, top], "fixedrange": True, "title": {"text": "Incidents a week"}},
    }
    if len(future) and len(past):
        edge = future["first"].iloc[0]
        line = {"color": palette.muted, "width": 1, "dash": "dot"}
        upright = {"x0": edge, "x1": edge, "y0": 0, "y1": 1, "yref": "paper"}
        layout["shapes"] = [upright | {"type": "line", "line": line}]
        label = {"xref": "x", "x": edge, "font": {"color": palette.muted, "size": 11}}
        layout["annotations"] = [
            note("The data end here", 0, 0, xanchor="left", yanchor="bottom", xshift=5, yshift=4)
            | label
        ]
    guide = "Each bar is a 90% range, so about one week in ten should fall outside its own."
    return finish([t for t in traces if len(t["x"])], layout, Caption(title, guide, notes), theme)


def _ranges(weeks: pd.DataFrame, name: str, colour: str) -> list[Parts]:
    width = 0.8 * (weeks["last"] + _DAY - weeks["first"])
    bars = {
        "type": "bar",
        "name": name,
        "x": weeks["middle"],
        "base": weeks["low"],
        "y": weeks["high"] - weeks["low"],
        "width": width / pd.Timedelta(milliseconds=1),
        "marker": {"color": faded(colour, 0.22), "line": {"width": 0}, "cornerradius": 3},
        "hovertext": [
            f"{week.days}<br>Expected {week.expected:,.0f} ({week.low:,.0f} to {week.high:,.0f})"
            for week in weeks.itertuples()
        ],
        "hoverinfo": "text",
    }
    # One short line across each bar, with a break before the next.
    ends = np.c_[weeks["middle"] - width / 2, weeks["middle"] + width / 2, weeks["middle"]]
    levels = np.c_[weeks["expected"], weeks["expected"], np.full(len(weeks), np.nan)]
    means = {"x": ends.ravel(), "y": levels.ravel(), "line": {"color": colour, "width": 1.5}}
    return [bars, means | {"mode": "lines", "hoverinfo": "skip", "showlegend": False}]


def _dots(weeks: pd.DataFrame, name: str, colour: str, symbol: str) -> Parts:
    return {
        "name": name,
        "x": weeks["middle"],
        "y": weeks["recorded"],
        "mode": "markers",
        "marker": {"color": colour, "size": 10 if symbol == "diamond" else 8, "symbol": symbol},
        "cliponaxis": False,
        "hovertext": [
            f"{week.days}<br><b>{week.recorded:,.0f} recorded</b>; expected "
            f"{week.expected:,.0f} ({week.low:,.0f} to {week.high:,.0f})"
            for week in weeks.itertuples()
        ],
        "hoverinfo": "text",
    }
