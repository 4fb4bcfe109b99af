"""A comparison's scores. Each model keeps its colour; baselines are dotted."""

from collections.abc import Iterator

import plotly.graph_objects as go

from crimeclock.days import hour_label
from crimeclock.errors import InputError
from crimeclock.models import MODELS
from crimeclock.results.names import MODEL_COLOURS
from crimeclock.scoring import Comparison, ModelScores
from crimeclock.scoring.comparison import CURVE_SHARES, NOMINAL_COVERAGE, SIZES, WINDOWS
from crimeclock_frontend.figures.frame import (
    Caption,
    Panels,
    Parts,
    finish,
    legend_above,
    rule,
    whiskers,
)
from crimeclock_frontend.figures.scales import PERCENT_TICKS, PLAIN_TICKS
from crimeclock_frontend.figures.text import dates, literal, wrapped

BASELINES = ("kde", "counts")
_DASHES = ("solid", "7px,6px", "8px,3px,2px,3px", "14px,4px", "4px,4px", "14px,3px,2px,3px")
_SHARE_TICKS = (0.001, 0.01, 0.05, 0.25)
# The heading, the number format, and the sign that makes a lead positive.
_MEASURES = {
    "log_gain": ("Log gain an incident", "+.2~r", 1),
    "hit_rate": ("Hit rate in the top 1%", "+.1~%", 1),
    "rps": ("Error in area totals (RPS) saved", "+.3~r", -1),
}


def about_comparison(comparison: Comparison) -> list[str]:
    scored = f"scored on {comparison.events:,} incidents, {dates(comparison.period)}."
    return [f"{comparison.crime_type}, {scored}", *comparison.notes]


def count_scores(comparison: Comparison, *, theme: str = "light") -> go.Figure:
    """RPS and PIC against the sets' size q, for each window of hours."""
    windows = [WINDOWS.get(name, (0, 24)) for name in comparison.models[0].windows]
    panels, traces, shapes = Panels(2, len(windows), (0.03, 0.12)), [], []
    sizes = {"tickformat": ".0%", "dtick": 0.02, "tick0": 0.02, "range": [0.005, 0.105]}
    worst = max(float(scores.rps.max()) for scores in comparison.models)
    lowest = min(0.75, *(float(scores.pic.min()) - 0.04 for scores in comparison.models))
    measures = {
        "rps": ("Error (RPS), lower is better", ".3r", [0, 1.06 * worst]),
        "pic": ("Intervals that held (PIC)", ".0%", [max(lowest, 0), 1.005]),
    }
    for row, (measure, (title, form, limits)) in enumerate(measures.items()):
        for column, hours in enumerate(windows):
            y = {"range": limits, "showticklabels": not column, "title": title * (not column)}
            y["tickformat"] = PERCENT_TICKS if row else PLAIN_TICKS
            y |= {"tick0": NOMINAL_COVERAGE, "dtick": 0.2 if lowest < 0.5 else 0.1} if row else {}
            x = sizes | {
                "title": "Size of the area, as a share of the region (q)"
                * row
                * (column == len(windows) // 2)
            }
            heading = "" if row else "–".join(map(hour_label, hours))
            panel = panels.add(row * len(windows) + column, heading, x, y)
            shapes += [rule("y", NOMINAL_COVERAGE, panel, theme)] * row
            for scores, line in _lines(comparison, form, in_legend=not row and not column):
                traces.append(line | panel | {"x": SIZES, "y": getattr(scores, measure)[column]})
    kind = "cells scattered at random" if comparison.sets == "random" else "compact patches"
    guide = (
        f"Predicted counts in 1,000 areas of each size, made of {kind}. Honest 90% intervals hold "
        "the true count nine times in ten: that is the straight line."
    )
    layout = panels.layout | _frame(400) | {"shapes": shapes}
    caption = Caption("Predicting how many", guide, about_comparison(comparison))
    return finish(traces, layout, caption, theme)


def hit_curves(comparison: Comparison, *, theme: str = "light") -> go.Figure:
    """Hit rate, PAI and PEI* against the share of area x time that is flagged."""
    curves = {
        "hit_rate": ("Incidents caught (hit rate)", ".1%", {"tickformat": PERCENT_TICKS}),
        "pai": ("Times better than chance (PAI)", ".3r", {"ticksuffix": "×"}),
        "pei": ("Share of the best possible (PEI*)", ".1%", {"tickformat": PERCENT_TICKS}),
    }
    shares = {"type": "log", "tickvals": _SHARE_TICKS, "tickformat": ".1~%"}
    panels, traces = Panels(1, len(curves), (0.06, 0)), []
    for index, (name, (heading, form, y)) in enumerate(curves.items()):
        x = shares | {"title": "Share of places and hours flagged" * (index == 1)}
        panel = panels.add(index, heading, x, y | {"rangemode": "tozero"})
        for scores, line in _lines(comparison, form, in_legend=not index):
            points = {"x": CURVE_SHARES, "y": getattr(scores, name)}
            traces.append(line | panel | points)
    guide = "Flag the places and hours that a model rates highest, and see what they catch."
    caption = Caption("Finding where and when", guide, about_comparison(comparison))
    return finish(traces, panels.layout | _frame(230), caption, theme)


def differences(comparison: Comparison, *, theme: str = "light") -> go.Figure:
    """The lead of the model with the highest log gain over each other, with 95% intervals."""
    if not comparison.differences:
        raise InputError("Differences need two models, and incidents that were held out.")
    leader = comparison.differences[0].first
    gaps = [gap for gap in comparison.differences if gap.first == leader]
    rivals = list(dict.fromkeys(gap.second for gap in gaps))
    colours = {scores.label: MODEL_COLOURS[scores.model] for scores in comparison.models}
    names = {
        "tickvals": list(range(len(rivals))),
        "ticktext": [f"over {wrapped(name, 26, 2)}  " for name in rivals],
        "range": [len(rivals) - 0.5, -0.5],
        "zeroline": False,
    }
    panels, traces, shapes = Panels(1, len(_MEASURES), (0.05, 0)), [], []
    for index, (measure, (heading, form, sign)) in enumerate(_MEASURES.items()):
        ticks = PERCENT_TICKS if form.endswith("%") else PLAIN_TICKS
        x = {"tickformat": ticks, "nticks": 6, "rangemode": "tozero", "zeroline": False}
        panel = panels.add(index, heading, x, names | {"showticklabels": not index})
        shapes.append(rule("x", 0, panel, theme))
        for gap in (gap for gap in gaps if gap.measure == measure):
            mean, (low, high) = sign * gap.mean, sorted((sign * gap.low, sign * gap.high))
            colour = colours[gap.second]
            symbol, edge = "circle" if gap.better else "circle-open", {"color": colour, "width": 2}
            dot: Parts = {"x": [mean], "y": [rivals.index(gap.second)], "mode": "markers"}
            dot["marker"] = {"color": colour, "size": 8, "symbol": symbol, "line": edge}
            dot["error_x"] = whiskers([mean], [low], [high], colour)
            dot["customdata"], dot["cliponaxis"] = [[low, high]], False
            dot["hovertemplate"] = (
                f"<b>%{{x:{form}}}</b> (%{{customdata[0]:{form}}} to %{{customdata[1]:{form}}})"
                "<extra></extra>"
            )
            traces.append(dot | panel)
    layout = panels.layout | {"shapes": shapes, "showlegend": False}
    layout |= {"height": 58 + 36 * len(rivals), "margin": {"l": 8, "r": 16, "t": 30, "b": 28}}
    guide = (
        f"To the right of zero, {leader} is ahead. Bars are 95% intervals; "
        "a hollow dot is no clear difference."
    )
    caption = Caption("How large is the lead?", guide, about_comparison(comparison))
    return finish(traces, layout, caption, theme)


def _frame(plot_height: int) -> Parts:
    return {
        "height": plot_height + 64 + 56,
        "margin": {"l": 68, "r": 16, "t": 64, "b": 56},
        "legend": legend_above(32, plot_height),
        "hovermode": "x unified",
    }


def _lines(
    comparison: Comparison, form: str, in_legend: bool
) -> Iterator[tuple[ModelScores, Parts]]:
    """Fits of one model share its colour, and differ in their dashes."""
    models = [scores.model for scores in comparison.models]
    for index, scores in enumerate(comparison.models):
        repeat, is_baseline = models[:index].count(scores.model), scores.model in BASELINES
        # The nonseparable line often lies on the separable one, which must show through it.
        repeat += len(models) > 1 and not is_baseline and not MODELS[scores.model].separable
        dash = "2px,3px" if is_baseline else _DASHES[repeat % len(_DASHES)]
        yield (
            scores,
            {
                "name": wrapped(scores.label, 60, 1),
                "legendgroup": literal(scores.label),
                "showlegend": in_legend,
                "mode": "lines",
                "line": {"color": MODEL_COLOURS[scores.model], "width": 2, "dash": dash},
                "yhoverformat": form,
            },
        )
