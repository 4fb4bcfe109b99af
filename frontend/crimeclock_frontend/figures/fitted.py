"""What a fit says about the day, the week and distance, beside what was observed."""

from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.city import City
from crimeclock.days import hour_label
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.exports.selection import select
from crimeclock.results.exports.tables import curve_table
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_COLOURS
from crimeclock_frontend.figures.counts import SHORT_DAYS
from crimeclock_frontend.figures.covers import covering, hours_of
from crimeclock_frontend.figures.frame import (
    Caption,
    Panels,
    Parts,
    about,
    band,
    faded,
    finish,
    rule,
    whiskers,
)
from crimeclock_frontend.figures.scales import PERCENT_TICKS, round_below
from crimeclock_frontend.figures.text import dashed
from crimeclock_frontend.shell.theme import PALETTES

_FRAME = {"height": 300, "margin": {"l": 8, "r": 8, "t": 34, "b": 28}}
_DAY_AXIS = {"tickvals": list(range(7)), "ticktext": SHORT_DAYS, "zeroline": False}
_RANGE = "(%{customdata[0]:FORMAT} to %{customdata[1]:FORMAT})"


def day_curve(
    fit: Fit,
    area: BaseGeometry | int | None = None,
    weekdays: Iterable[int | str] | int | str | None = None,
    *,
    data: City | Incidents | None = None,
    theme: str = "light",
) -> go.Figure:
    """The 24 hours in the region, in a shape given in degrees, or in one cell.

    A shape's recorded counts need the fit's `data`.
    """
    clock, colour = fit.study.clock, MODEL_COLOURS[fit.spec.model]
    selection = select(fit.study, weekdays, None, area, None if data is None else City.of(data))
    table = curve_table(fit, selection)
    per_hour = 1 / (clock.slot_hours * selection.when.sum(axis=1)[selection.slots])
    mean, low, high, observed = (
        table[["expected", "low", "high", "observed_a_week"]].to_numpy().T * per_hour
    )
    x = clock.day_start + (selection.slots + 0.5) * clock.slot_hours
    times = table["time"].to_numpy(str)
    hover = {"x": x, "hovertext": times}
    hover["hovertemplate"] = "%{hovertext}: <b>%{y:.3~r}</b> an hour<extra></extra>"
    dots = {"color": PALETTES[theme].ink, "size": 4}
    ticks = [hour for hour in range(0, 48, 3) if 0 <= hour - clock.day_start <= 24]
    # Neither line nor band may bridge hours that are not counted.
    runs = np.split(np.arange(len(x)), np.flatnonzero(np.diff(selection.slots) > 1) + 1)
    line = {"name": "Expected", "mode": "lines", "line": {"color": colour}}
    traces = [
        *(band(x[run], low[run], high[run], colour) for run in runs),
        *(
            hover
            | line
            | {"x": x[run], "y": mean[run], "hovertext": times[run], "showlegend": not run[0]}
            for run in runs
        ),
        hover
        | {"y": observed, "name": "Recorded", "mode": "markers", "marker": dots}
        | covering(hours_of(None, at, clock.slot_hours) for at in clock.starts[selection.slots]),
    ]
    layout = _FRAME | {
        "xaxis": {
            "tickvals": ticks,
            "ticktext": [hour_label(hour) for hour in ticks],
            "tickangle": 0,
            "range": [clock.day_start, clock.day_start + 24],
        },
        "yaxis": {"rangemode": "tozero"},
    }
    guide = "Incidents an hour, with a 90% band. Recorded times pile up on round hours."
    notes = [f"{dashed(selection.label)}.", *about(fit)]
    return finish(traces, layout, Caption("Through the day", guide, notes), theme)


def weekday_check(fit: Fit, *, theme: str = "light") -> go.Figure:
    """Expected against observed counts of the fitted incidents, by weekday."""
    totals, palette = fit.weekday_totals().astype(float), PALETTES[theme]
    totals[~fit.study.counted.any(axis=0)] = np.nan
    observed = {
        "type": "bar",
        "name": "Recorded",
        "x": np.arange(7),
        "y": totals["observed"].to_numpy(),
        "marker": {"color": faded(palette.muted, 0.25)},
        "hovertemplate": "<b>%{y:,}</b> recorded<extra></extra>",
        **covering(map(hours_of, range(7))),
    }
    interval = totals[["expected", "low", "high"]].to_numpy().T
    expected = _dots("Expected", interval, MODEL_COLOURS[fit.spec.model], ",.0f")
    layout = _FRAME | {"xaxis": _DAY_AXIS, "bargap": 0.35}
    guide = f"The {fit.study.events:,} incidents that were fitted, with 95% intervals."
    caption = Caption("Expected against recorded", guide, about(fit))
    return finish([observed, expected], layout | {"barcornerradius": 2}, caption, theme)


def lifted_days(fit: Fit) -> BoolArray:
    """[7] the weekdays on which both the evening and other hours are counted."""
    counted, evening = fit.study.counted, fit.study.clock.evening
    return np.logical_and(counted[evening].any(axis=0), counted[~evening].any(axis=0))


def evening_lift(fit: Fit, *, theme: str = "light") -> go.Figure:
    """How much busier each evening is than the rest of its day: overall, and the model's delta."""
    clock, counts, days = fit.study.clock, fit.slot_counts(), lifted_days(fit)
    if not days.any():
        raise InputError(f"This fit counts only {fit.spec.times}, so it has no evening lift.")
    evening, other = (
        counts[:, part].sum(axis=1)[:, days] / fit.study.counted[part].sum(axis=0)[days]
        for part in (clock.evening, ~clock.evening)
    )
    overall = np.full((len(counts), 7), np.nan)
    overall[:, days] = evening / other - 1
    traces = [_dots("Overall", _interval(overall), MODEL_COLOURS[fit.spec.model], "+.0%")]
    hours = "–".join(map(hour_label, clock.evening_hours))
    guide = f"The rate in {hours} above that in the other hours, with 95% intervals."
    # With no field, the evening term is the whole lift.
    if f"delta[{SHORT_DAYS[0]}]" in fit.posterior and fit.spec.record.has_field:
        deltas = np.stack([fit.posterior[f"delta[{day}]"].ravel() for day in SHORT_DAYS], axis=1)
        deltas = np.where(days, deltas, np.nan)
        term = _dots(
            "The model's evening term alone", _interval(deltas), PALETTES[theme].muted, "+.0%"
        )
        traces = [traces[0] | {"x": np.arange(7) - 0.12}, term | {"x": np.arange(7) + 0.12}]
    layout = _FRAME | {
        "xaxis": _DAY_AXIS | {"range": [-0.5, 6.5]},
        "yaxis": {
            "tickformat": f"+{PERCENT_TICKS}",
            "rangemode": "tozero",
            "labelalias": {"+0%": "0"},
        },
        "shapes": [rule("y", 0, {"xaxis": "x", "yaxis": "y"}, theme)],
    }
    return finish(traces, layout, Caption("Evening lift", guide, about(fit)), theme)


def correlation(fit: Fit, *, theme: str = "light") -> go.Figure:
    """The fitted correlation over distance at three lags, and over lag at three distances."""
    farthest = float(f"{fit.study.grid.diameter / 2:.1g}")
    near = round_below(farthest / 8)
    km, hours = np.linspace(0, farthest, 81), np.linspace(0, 12, 49)
    if fit.correlation(0, 0) is None:
        raise InputError(
            "This fit has no fitted correlation: it is an NHPP, or is still warming up."
        )
    colour = MODEL_COLOURS[fit.spec.model]
    views: list[tuple[str, FloatArray, str, Parts]] = [
        ("Over distance", km, " km", {f"{h} h apart": (km, h) for h in (0, 3, 12)}),
        (
            "Round the clock",
            hours,
            " h",
            {f"{d:g} km apart": (d, hours) for d in (0, near, 4 * near)},
        ),
    ]
    if not fit.study.clock.has_hours:
        views = [("Over distance", km, " km", {"On one day": (km, 0)})]
    panels, traces = Panels(1, len(views), (0.06, 0)), []
    for index, (heading, x, unit, curves) in enumerate(views):
        panel = panels.add(
            index, heading, {"ticksuffix": unit}, {"rangemode": "tozero", "dtick": 0.25}
        )
        legend = "legend2" if index else "legend"
        at = {"x": panels.layout[f"xaxis{index * '2'}"]["domain"][1], "xanchor": "right"}
        panels.layout[legend] = at | {"orientation": "h", "y": 1, "yanchor": "bottom"}
        for (name, apart), dash in zip(curves.items(), ("solid", "6px,3px", "dot"), strict=False):
            mean, low, high = _interval(np.asarray(fit.correlation(*apart)))
            line = {"x": x, "y": mean, "name": name, "legend": legend, "mode": "lines"}
            line["line"] = {"color": colour, "dash": dash, "width": 1.8}
            line["hovertemplate"] = f"<b>%{{y:.2f}}</b> at %{{x}}, {name}<extra></extra>"
            traces += [band(x, low, high, colour) | panel | {"opacity": 0.6}, line | panel]
    guide = (
        "How alike the hidden pattern is at two places and times: 1 is identical, 0 unrelated. "
        "Bands are 95% intervals."
    )
    caption = Caption("How far the pattern carries", guide, about(fit))
    return finish(traces, panels.layout | _FRAME, caption, theme)


def _interval(draws: FloatArray) -> FloatArray:
    """[3, ...]: the mean and the ends of the 95% interval."""
    return np.stack([draws.mean(axis=0), *np.quantile(draws, [0.025, 0.975], axis=0)])


def _dots(name: str, interval: FloatArray, colour: str, form: str) -> Parts:
    mean, low, high = interval
    return {
        "name": name,
        "x": np.arange(7),
        "y": mean,
        "mode": "markers",
        "marker": {"color": colour, "size": 8},
        "error_y": whiskers(mean, low, high, colour),
        "customdata": np.c_[low, high],
        "hovertemplate": f"<b>%{{y:{form}}}</b> {_RANGE.replace('FORMAT', form)}<extra></extra>",
    }
