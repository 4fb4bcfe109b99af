"""Weekly counts beside what had been expected of them, and the weeks to come."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from crimeclock_frontend.figures.covers import covering, days_of
from crimeclock_frontend.figures.frame import Caption, Parts, faded, finish, note
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.shell.theme import PALETTES

_MOST_LABELS = 5  # as many as a phone has room for


def weekly_counts(
    weeks: pd.DataFrame, title: str, notes: Sequence[str], theme: str = "light"
) -> go.Figure:
    """`weeks` has the columns that `crimeclock.answers.forecast.weeks` gives."""
    palette = PALETTES[theme]
    first, last = (pd.to_datetime(weeks[end]) for end in ("from", "to"))
    weeks = weeks.assign(
        label=[f"{day.day} {day:%b}" for day in first],
        days=[dates(period) for period in zip(first, last, strict=True)],
    )
    top = 1.08 * max(weeks["high"].max(), weeks["recorded"].fillna(0).max(), 1)
    past, future = weeks[~weeks["future"]], weeks[weeks["future"]]
    seen = past[past["recorded"].notna()]
    outside = ~seen["incomplete"] & ~seen["recorded"].between(seen["low"], seen["high"])
    hollow = seen["incomplete"] | (~outside & (seen["to_come"] > 0.05 * seen["expected"]))
    traces = [
        *_ranges(past, "Expected beforehand", palette.muted, top),
        *_ranges(future, "Forecast", palette.accent, top),
        _dots(seen[~outside & ~hollow], "Recorded", palette.ink, "circle"),
        _dots(seen[outside], "Outside the range", palette.danger, "diamond"),
        _dots(seen[hollow], "Incomplete", palette.ink, "circle-open"),
    ]
    layout: Parts = {
        "height": 300,
        "margin": {"l": 44, "r": 8, "t": 34, "b": 44},
        "barmode": "overlay",
        "hovermode": "closest",
        "xaxis": {
            "type": "category",
            "categoryarray": list(weeks["label"]),
            "title": {"text": "Week beginning", "standoff": 8},
            "dtick": math.ceil(len(weeks) / _MOST_LABELS),
            "tickangle": 0,
            "fixedrange": True,
        },
        "yaxis": {"range": [0, top], "fixedrange": True, "title": {"text": "Incidents a week"}},
    }
    if len(future) and len(past):
        edge = len(past) - 0.5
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


def _ranges(weeks: pd.DataFrame, name: str, colour: str, top: float) -> list[Parts]:
    bars = {"type": "bar", "x": weeks["label"], "width": 0.8}
    ranges = {
        "name": name,
        "base": weeks["low"],
        "y": weeks["high"] - weeks["low"],
        "marker": {"color": faded(colour, 0.22), "line": {"width": 0}, "cornerradius": 3},
        "hovertext": [f"{week.days}<br>{_expected(week)}" for week in weeks.itertuples()],
        "hoverinfo": "text",
    }
    thin = top / 140
    means = {"base": weeks["expected"] - thin / 2, "y": [thin] * len(weeks), "hoverinfo": "skip"}
    means |= {"marker": {"color": colour, "line": {"width": 0}}, "showlegend": False}
    return [bars | ranges, bars | means]


def _expected(week: Any) -> str:
    return f"Expected {week.expected:,.0f} ({week.low:,.0f} to {week.high:,.0f})"


def _dots(weeks: pd.DataFrame, name: str, colour: str, symbol: str) -> Parts:
    return {
        "name": name,
        "x": weeks["label"],
        "y": weeks["recorded"],
        "mode": "markers",
        "marker": {"color": colour, "size": 10 if symbol == "diamond" else 8, "symbol": symbol},
        "cliponaxis": False,
        **covering(map(days_of, weeks["from"], weeks["to"])),
        "hovertext": [
            f"{week.days}<br><b>{week.recorded:,.0f} recorded</b><br>{_expected(week)}"
            for week in weeks.itertuples()
        ],
        "hoverinfo": "text",
    }
