"""Round diagrams of the day. They run clockwise from midnight at the top."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from crimeclock.days import WEEKDAY_NAMES
from crimeclock.results.fit import Fit
from crimeclock_frontend.figures.covers import covering, hours_of
from crimeclock_frontend.figures.frame import Caption, Parts, faded, finish, note, spans
from crimeclock_frontend.figures.scales import round_below
from crimeclock_frontend.figures.tally import (
    CrimeTypes,
    Hours,
    Source,
    Tally,
    one_tally,
    tallies,
    usual_crime_types,
)
from crimeclock_frontend.figures.text import wrapped
from crimeclock_frontend.shell.theme import PALETTES, RAMPS

DEGREES_AN_HOUR = 15
_ROW_PIXELS, _ROW_GAP = 124, 44
_HOLE = 2.6  # rings


def roses(
    source: Source | Sequence[Fit], crime_types: CrimeTypes = None, *, theme: str = "light"
) -> go.Figure:
    """A row of seven roses for each crime type of a file, or for each fit."""
    if isinstance(source, Sequence):
        rows = [tally for fit in source for tally in tallies(fit, crime_types)]
    elif isinstance(source, Fit):
        rows = tallies(source, crime_types)
    else:
        rows = tallies(source, crime_types or usual_crime_types(source))
    rows = [tally for tally in rows if tally.has_hours] or [rows[0].with_hours()]
    palette = PALETTES[theme]
    height = len(rows) * (_ROW_PIXELS + _ROW_GAP) - _ROW_GAP
    across, down = spans(7, 0.02), spans(len(rows), _ROW_GAP / height)[::-1]
    headings = [
        note(name, sum(span) / 2, 1, xanchor="center", yshift=36, font={"weight": 600})
        for name, span in zip(WEEKDAY_NAMES, across, strict=True)
    ]
    layout: Parts = {"annotations": headings, "showlegend": False}
    traces, rings = [], []
    for row, (tally, span) in enumerate(zip(rows, down, strict=True)):
        most = max(tally.counts.max(), 1)
        ring = round_below(most)
        label = (
            f"<b>{wrapped(tally.name, 15, 3)}</b><br><span style='color:{palette.muted}'>"
            f"{tally.by_weekday.sum():,} in all<br>ring at {ring:,.0f}</span>"
        )
        placing = {"xanchor": "left", "yanchor": "middle", "xshift": -128, "align": "left"}
        headings.append(note(label, 0, sum(span) / 2, **placing))
        for day in range(7):
            name = f"polar{row * 7 + day + 1}" if row or day else "polar"
            layout[name] = _face(6, 9, 1) | {"domain": {"x": across[day], "y": span}}
            # Between two roses, one's 06 would run into the other's 18.
            layout[name]["angularaxis"]["ticktext"][1::2] = "06" * (day == 6), "18" * (day == 0)
            layout[name]["radialaxis"] |= {"range": [0, most**0.5], "showgrid": False}
            colours = {"color": palette.accent, "line": {"color": palette.card, "width": 0.6}}
            wedges = {"r": np.sqrt(tally.counts[:, day]), "marker": colours, "subplot": name}
            traces.append(_wedges(tally, day) | wedges)
            rings.append(_ring(ring**0.5, faded(palette.ink, 0.55)) | {"subplot": name})
    layout |= {"height": height + 68, "margin": {"l": 140, "r": 26, "t": 44, "b": 24}}
    guide = (
        "Midnight is at the top and the hours run clockwise. A wedge's area is its count, on one "
        f"scale along each row. {rows[0].day_rule} {max((x.timing for x in rows), key=len)}"
    ).strip()
    notes = dict.fromkeys(text for tally in rows for text in tally.notes)
    distinct = [text for text in notes if sum(text in other for other in notes) == 1]
    caption = Caption("Round the clock, day by day", guide, distinct)
    return finish(traces + rings, layout, caption, theme)


def data_clock(source: Source, crime_type: CrimeTypes = None, *, theme: str = "light") -> go.Figure:
    """A ring for each weekday and a sector for each hour, coloured by count."""
    tally, palette = one_tally(source, crime_type).with_hours(), PALETTES[theme]
    steps = len(tally.counts)
    traces = [
        _wedges(tally, day)
        | {
            "base": _HOLE + day,
            "r": np.ones(steps),
            "marker": {
                "color": tally.counts[:, day],
                "coloraxis": "coloraxis",
                "line": {"color": palette.card, "width": 1},
            },
        }
        for day in range(7)
    ]
    # The rings are named in the quietest hour, where the letters hide least.
    quiet = _angles(tally.hours)[tally.counts.sum(axis=1).argmin()]
    busy = tally.counts[tally.counts.sum(axis=1).argmin()] > tally.counts.max() / 2
    traces.append(
        {
            "type": "scatterpolar",
            "mode": "text",
            "r": _HOLE + np.arange(7) + 0.5,
            "theta": [quiet] * 7,
            "text": [name[:2] for name in WEEKDAY_NAMES],
            "textfont": {"size": 9, "color": np.where(busy, palette.card, palette.ink).tolist()},
            "hoverinfo": "skip",
        }
    )
    face = _face(3, 11, 5)
    face["radialaxis"] |= {"range": [0, _HOLE + 7], "showgrid": False}
    face["angularaxis"] |= {"showgrid": False}
    bar = {
        "thickness": 8,
        "len": 0.6,
        "xpad": 12,
        "outlinewidth": 0,
        "title": {"text": "Incidents<br> "},
    }
    layout = {
        "polar": face | {"barmode": "overlay", "domain": {"x": [0, 0.95]}},
        "coloraxis": {
            "colorscale": RAMPS[theme]["rate"],
            "cmin": 0,
            "cmax": max(float(tally.counts.max()), 1),
            "colorbar": bar | {"tickfont": {"color": palette.muted, "size": 11}},
        },
        "showlegend": False,
        "height": 400,
        "margin": {"l": 28, "r": 8, "t": 26, "b": 26},
    }
    guide = (
        f"Monday is the inner ring and Sunday the outer. {tally.day_rule} {tally.timing}".strip()
    )
    caption = Caption("The week on one clock", guide, [f"{tally.name}.", *tally.notes])
    return finish(traces, layout, caption, theme)


def _angles(hours: Hours) -> np.ndarray:
    return (hours.starts + hours.length / 2) * DEGREES_AN_HOUR


def _wedges(tally: Tally, day: int) -> Parts:
    spans = (hours_of(day, start, tally.hours.length) for start in tally.hours.starts)
    return {
        "type": "barpolar",
        "theta": _angles(tally.hours),
        "width": tally.hours.length * DEGREES_AN_HOUR,
        "customdata": tally.counts[:, day],
        "hovertext": tally.hours.labels,
        **({} if tally.is_spread else covering(spans, tally.name)),  # a part is no list of cases
        "hovertemplate": f"{WEEKDAY_NAMES[day]} %{{hovertext}}<br>"
        "<b>%{customdata:,.1~f}</b> incidents<extra></extra>",
    }


def _ring(radius: float, colour: str) -> Parts:
    """A trace, because a grid line would lie hidden beneath the wedges."""
    angles = np.linspace(0, 360, 49)
    line = {"type": "scatterpolar", "mode": "lines", "line": {"color": colour, "width": 0.8}}
    return line | {"r": np.full(len(angles), radius), "theta": angles, "hoverinfo": "skip"}


def _face(step: int, font_size: int, step_off: int) -> Parts:
    hours = range(0, 24, step)
    return {
        "angularaxis": {
            "direction": "clockwise",
            "rotation": 90,
            "tickvals": [hour * DEGREES_AN_HOUR for hour in hours],
            "ticktext": [f"{hour:02d}" for hour in hours],
            "tickfont": {"size": font_size},
            "ticks": "outside",  # unseen: they only hold the labels off the rim
            "tickcolor": "rgba(0, 0, 0, 0)",
            "ticklen": step_off,
            "showline": False,
        },
        "radialaxis": {"showticklabels": False, "showline": False, "ticks": ""},
    }
