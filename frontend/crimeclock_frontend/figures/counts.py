"""Plain counts: by weekday, through the period, and by the minute written in the report."""

from datetime import timedelta

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crimeclock.days import WEEKDAY_NAMES, covered_days
from crimeclock.incidents import Incidents
from crimeclock_frontend.figures.covers import covering, days_of, hours_of
from crimeclock_frontend.figures.frame import Caption, faded, finish
from crimeclock_frontend.figures.scales import PERCENT_TICKS
from crimeclock_frontend.figures.tally import (
    CrimeTypes,
    Source,
    events_of,
    incident_notes,
    one_tally,
    pools,
)
from crimeclock_frontend.shell.theme import PALETTES

SHORT_DAYS = [name[:3] for name in WEEKDAY_NAMES]
_FRAME = {"height": 220, "margin": {"l": 8, "r": 8, "t": 8, "b": 28}, "barcornerradius": 2}
_FEWEST_WEEKS = 8


def weekday_counts(
    source: Source, crime_type: CrimeTypes = None, *, theme: str = "light"
) -> go.Figure:
    tally = one_tally(source, crime_type)
    totals = tally.by_weekday
    bars = {
        "type": "bar",
        "x": SHORT_DAYS,
        "y": totals,
        "marker": {"color": PALETTES[theme].accent},
        "texttemplate": "%{y:,}",
        "textposition": "outside",
        "textfont": {"size": 11},
        "hoverinfo": "none",
        **covering(map(hours_of, range(7))),
    }
    layout = _FRAME | {"yaxis": {"visible": False, "range": [0, 1.15 * max(totals.max(), 1)]}}
    guide = f"Incidents in the whole period{', by their from time' * tally.is_spread}."
    guide += f" {tally.day_rule}" * tally.has_hours
    caption = Caption("By weekday", guide, [f"{tally.name}.", *tally.notes])
    return finish([bars], layout | {"bargap": 0.45}, caption, theme)


def weekly_counts(
    incidents: Incidents, crime_type: CrimeTypes = None, *, theme: str = "light"
) -> go.Figure:
    """Counts in each whole week from the period's first day; by day for a short period."""
    rows, notes = _rows(incidents, crime_type)
    times = rows["time"].to_numpy()
    first, last = incidents.period
    length = (last - first).days + 1
    step, unit = (7, "week") if length >= 7 * _FEWEST_WEEKS else (1, "day")
    days = (times.astype("datetime64[D]") - np.datetime64(first)).astype(int)
    counts = np.bincount(days // step, minlength=length // step)[: length // step]
    covered = covered_days(incidents.period, incidents.gaps)[: len(counts) * step]
    if not covered.all():  # the line breaks where a day is missing
        counts = np.where(covered.reshape(-1, step).all(axis=1), counts, np.nan)
    starts = [first + timedelta(step * at) for at in range(len(counts))]
    accent = PALETTES[theme].accent
    line = {
        "x": list(map(str, starts)),
        "y": counts,
        "mode": "lines" if len(counts) > 1 else "markers",
        "line": {"color": accent, "width": 1.6},
        **covering(days_of(day, day + timedelta(step - 1)) for day in starts),
        "fill": "tozeroy",
        "fillcolor": faded(accent, 0.1),
        "hovertemplate": f"<b>%{{y:,}}</b> in the {unit} of %{{x|%-d %b %Y}}<extra></extra>",
    }
    guide = f"Incidents a {unit}. A gap or a step may be a change in recording, not in crime."
    layout = _FRAME | {"hovermode": "x", "yaxis": {"nticks": 5}}
    layout["xaxis"] = {"nticks": 5, "tickangle": 0}
    return finish([line], layout, Caption("Through the period", guide, notes), theme)


def minute_counts(
    incidents: Incidents, crime_type: CrimeTypes = None, *, theme: str = "light"
) -> go.Figure:
    """The share of incidents at each minute past the hour, which shows how times were rounded."""
    rows, notes = _rows(incidents, crime_type)
    minutes = rows["time"][rows["timed"]].to_numpy().astype("datetime64[m]").astype(np.int64) % 60
    shares = np.bincount(minutes, minlength=60) / max(len(minutes), 1)
    bars = {
        "type": "bar",
        "x": np.arange(60),
        "y": shares,
        "marker": {"color": PALETTES[theme].accent},
        "hovertemplate": "<b>%{y:.1%}</b> at :%{x:02d}<extra></extra>",
    }
    layout = _FRAME | {
        "xaxis": {"tickvals": [0, 15, 30, 45], "ticktext": [":00", ":15", ":30", ":45"]},
        "yaxis": {"tickformat": PERCENT_TICKS, "nticks": 5},
        "hovermode": "x",
    }
    guide = (
        f"{shares[0] + shares[30]:.0%} are timed on the hour or the half-hour. "
        "Exact times would put 3% there."
    )
    return finish([bars], layout, Caption("Minutes past the hour", guide, notes), theme)


def _rows(incidents: Incidents, crime_type: CrimeTypes) -> tuple[pd.DataFrame, list[str]]:
    chosen = pools(incidents, crime_type)
    categories = [name for pool in chosen.values() for name in pool] * all(chosen.values())
    notes = [f"{' + '.join(chosen)}.", *incident_notes(incidents, categories)]
    return events_of(incidents, categories), notes
