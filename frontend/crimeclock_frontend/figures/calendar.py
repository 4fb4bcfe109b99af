"""What a fit's calendar says of the years: the trend, and the season."""

from datetime import date, timedelta

import pandas as pd
import plotly.graph_objects as go

from crimeclock.answers.forecast import trend_and_season
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_COLOURS
from crimeclock_frontend.figures.covers import covering, days_of
from crimeclock_frontend.figures.frame import Caption, Parts, about, band, faded, finish, rule
from crimeclock_frontend.figures.scales import PERCENT_TICKS
from crimeclock_frontend.shell.theme import PALETTES

_FRAME = {"height": 280, "margin": {"l": 8, "r": 8, "t": 34, "b": 28}}


def trend(fit: Fit, *, theme: str = "light") -> go.Figure:
    """The region's level with the season taken out, beside each week's count."""
    table, muted = trend_and_season(fit).trend, PALETTES[theme].muted
    counts = {"x": _days(table), "y": table["recorded"].to_numpy(), "name": "Recorded"}
    counts |= {"mode": "markers", "marker": {"color": faded(muted, 0.7), "size": 4}}
    counts["hovertemplate"] = "<b>%{y:,}</b> in the week from %{x|%-d %b %Y}<extra></extra>"
    counts |= covering(days_of(day, day + timedelta(6)) for day in table["date"])
    traces = [counts, *_curve(table, "Trend", ".3~r", "%-d %b %Y", fit)]
    layout = _FRAME | {"xaxis": {"nticks": 6, "tickangle": 0}, "yaxis": {"rangemode": "tozero"}}
    guide = "Incidents a week, with the season and passing swings taken out, and a 90% band."
    if fit.spec.holdout:
        guide += " Those held out for testing are counted too."
    return finish(traces, layout, Caption("The trend", guide, about(fit)), theme)


def season(fit: Fit, *, theme: str = "light") -> go.Figure:
    """How far each date runs above or below the year's average."""
    found = trend_and_season(fit)
    table = found.season.assign(**(found.season[["mean", "low", "high"]] - 1))
    months = [date(table["date"][0].year, month, 15) for month in range(1, 13, 2)]
    layout = _FRAME | {
        "xaxis": {"tickvals": list(map(str, months)), "tickformat": "%b", "tickangle": 0},
        "yaxis": {"tickformat": f"+{PERCENT_TICKS}", "labelalias": {"+0%": "0"}},
        "shapes": [rule("y", 0, {"xaxis": "x", "yaxis": "y"}, theme)],
        "showlegend": False,
    }
    guide = " ".join(["Above or below the year's average, with a 90% band.", *found.notes])
    traces = _curve(table, "Season", "+.0%", "%-d %B", fit)
    return finish(traces, layout, Caption("The season", guide, about(fit)), theme)


def _days(table: pd.DataFrame) -> list[str]:
    return list(map(str, table["date"]))


def _curve(table: pd.DataFrame, name: str, form: str, date_form: str, fit: Fit) -> list[Parts]:
    colour, days = MODEL_COLOURS[fit.spec.model], _days(table)
    line = {"x": days, "y": table["mean"].to_numpy(), "name": name, "mode": "lines"}
    line |= {"line": {"color": colour}, "customdata": table[["low", "high"]].to_numpy()}
    line["hovertemplate"] = (
        f"%{{x|{date_form}}}: <b>%{{y:{form}}}</b> "
        f"(%{{customdata[0]:{form}}} to %{{customdata[1]:{form}}})<extra></extra>"
    )
    return [band(days, table["low"], table["high"], colour), line]
