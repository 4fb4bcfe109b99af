"""An operation's weeks, against what could be expected of them."""

from itertools import compress

import pandas as pd
import plotly.graph_objects as go

from crimeclock.operations.words import Evaluation
from crimeclock_frontend.figures.covers import covering, days_of
from crimeclock_frontend.figures.frame import Caption, Parts, faded, finish, note
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.shell.theme import PALETTES

GUIDE = (
    "Each bar is the 90% range of what could be expected anyway. Before the start, that is the "
    "area's usual share of the city's incidents."
)
_DAY = 86_400_000  # milliseconds, which are the unit of a date axis


def covers(result: Evaluation) -> str:
    """The crime type, the place and the dates."""
    area, shape = result.area.query.area, result.area.outline
    size = result.units.area(result.km2, 2)
    parts = len(getattr(shape, "geoms", [shape]))
    place = area.name if area and area.name else "One area" if parts == 1 else f"{parts} areas"
    return f"{result.crime_type} · {place}, {size} · {dates((result.first, result.last))}"


def operation_weeks(result: Evaluation, theme: str = "light") -> go.Figure:
    palette, weeks = PALETTES[theme], result.weeks
    start, end = pd.to_datetime(weeks["from"]), pd.to_datetime(weeks["to"]) + pd.Timedelta(days=1)
    middle, top = start + (end - start) / 2, 1.08 * max(*weeks["high"], *weeks["recorded"], 1)
    told = [
        f"{dates(week[:2])}<br><b>{week.recorded:,} recorded</b><br>"
        f"Expected {week.expected:,.1f} ({week.low:,} to {week.high:,})"
        for week in weeks.itertuples(index=False)
    ]
    bars = {"type": "bar", "x": middle, "width": ((end - start).dt.days - 0.6) * _DAY}
    bars |= {"hovertext": told, "hoverinfo": "text", "marker_line_width": 0}
    outside = ~weeks["recorded"].between(weeks["low"], weeks["high"])

    def dots(chosen: pd.Series, name: str, colour: str, symbol: str) -> Parts:
        points = {"x": middle[chosen], "y": weeks["recorded"][chosen], "hoverinfo": "text"}
        points |= {"hovertext": list(compress(told, chosen))}
        points |= covering(map(days_of, weeks["from"][chosen], weeks["to"][chosen]))
        marker = {"color": colour, "size": 8, "symbol": symbol}
        return points | {"name": name, "mode": "markers", "marker": marker, "cliponaxis": False}

    ranges = {"base": weeks["low"], "y": weeks["high"] - weeks["low"], "name": "Expected anyway"}
    means = {"base": weeks["expected"] - top / 300, "y": [top / 150] * len(weeks)}
    traces = [
        bars | ranges | {"marker_color": faded(palette.muted, 0.22)},
        bars | means | {"marker_color": palette.muted, "showlegend": False},
        dots(~outside, "Recorded", palette.ink, "circle"),
        dots(outside, "Outside the range", palette.accent, "diamond"),
    ]
    during = {
        "x0": pd.Timestamp(result.first),
        "x1": pd.Timestamp(result.last) + pd.Timedelta(days=1),
    }
    shade = {"fillcolor": faded(palette.accent, 0.1), "line": {"width": 0}, "layer": "below"}
    label = {"xref": "x", "x": during["x0"], "font": {"color": palette.muted, "size": 11}}
    layout: Parts = {
        "height": 360,
        "margin": {"l": 44, "r": 8, "t": 34, "b": 40},
        "barmode": "overlay",
        "hovermode": "closest",
        "xaxis": {"type": "date", "fixedrange": True},
        "yaxis": {"range": [0, top], "fixedrange": True, "title": {"text": "Incidents a week"}},
        "shapes": [during | shade | {"type": "rect", "y0": 0, "y1": 1, "yref": "paper"}],
        "annotations": [
            note("The operation", 0, 1, xanchor="left", yanchor="top", xshift=4) | label
        ],
    }
    caption = Caption("The area, week by week", GUIDE, [f"{covers(result)}.", *result.notes])
    return finish([trace for trace in traces if len(trace["x"])], layout, caption, theme)
