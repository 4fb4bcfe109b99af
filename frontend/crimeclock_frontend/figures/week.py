"""The region's week hour by hour: what a fit expects, what was recorded, and where they part."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from crimeclock.answers.misfit import Misfit
from crimeclock.days import WEEKDAY_NAMES
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_COLOURS
from crimeclock.results.prediction import predict_count
from crimeclock.study.lacks import SPREAD
from crimeclock.study.recorded import counted
from crimeclock_frontend.figures.covers import covering, hours_of
from crimeclock_frontend.figures.frame import Caption, Parts, about, band, faded, finish
from crimeclock_frontend.figures.tally import Hours
from crimeclock_frontend.shell.theme import PALETTES


def week_check(fit: Fit, findings: Sequence[Misfit] = (), *, theme: str = "light") -> go.Figure:
    """Those of the `findings` that are of the whole region are shaded."""
    study, palette, colour = fit.study, PALETTES[theme], MODEL_COLOURS[fit.spec.model]
    hours, weeks = Hours.of(study.clock), study.hours / study.clock.slot_hours
    draws = fit.counted_slots() * weeks
    by_step = hours.gather(draws.transpose(1, 2, 0)).transpose(1, 0, 2).reshape(-1, len(draws))
    mean, low, high = np.array([(n.mean, n.low, n.high) for n in map(predict_count, by_step)]).T
    observed = hours.gather(counted(study).sum(axis=0)).T.ravel()
    edges = study.clock.day_start + np.arange(len(observed) + 1) * hours.length
    x = edges[:-1] + hours.length / 2
    names = [
        f"{WEEKDAY_NAMES[int(start // 24) % 7]} {label}"
        for start, label in zip(edges, hours.labels * 7, strict=False)
    ]
    hover = {"x": x, "hovertext": names, "customdata": np.c_[observed, mean, low, high]}
    hover["hovertemplate"] = (
        "%{hovertext}<br><b>%{customdata[0]:,}</b> recorded, %{customdata[1]:,.0f} expected "
        "(%{customdata[2]:,} to %{customdata[3]:,})<extra></extra>"
    )
    blank = np.where(hours.gather(study.counted).T.ravel(), 1, np.nan)  # where not observed
    line, dots = {"color": colour, "width": 1.6}, {"color": palette.ink, "size": 4}
    marks = (hours_of(day, start, hours.length) for day in range(7) for start in hours.starts)
    traces = [
        band(x, low, high, colour),
        hover | {"y": mean * blank, "name": "Expected", "mode": "lines", "line": line},
        hover
        | {"y": observed * blank, "name": "Recorded", "mode": "markers", "marker": dots}
        | covering(marks),
    ]
    wrong = np.zeros((study.clock.slots, 7), bool)
    for finding in findings:
        wrong |= finding.when & (not finding.areas)
    shaded = _runs(hours.gather(wrong).T.ravel() > 0)
    layout = {
        "height": 300,
        "margin": {"l": 8, "r": 8, "t": 34, "b": 28},
        "xaxis": {
            "tickvals": np.arange(7) * 24 + 12,
            "ticktext": WEEKDAY_NAMES,
            "range": [edges[0], edges[-1]],
            "minor": {
                "tickvals": np.arange(1, 8) * 24,
                "showgrid": True,
                "gridcolor": palette.rule,
            },
        },
        "yaxis": {"rangemode": "tozero"},
        "shapes": [
            _shade(start, end, faded(palette.warning, 0.16)) for start, end in edges[shaded]
        ],
    }
    spread = f"{SPREAD} " * bool(study.lacks.windows and study.spec.aoristic)
    by = "by hour of the week" if study.clock.has_hours else "by weekday"
    guide = (
        f"The region's {observed.sum():,} incidents {by}. {spread}"
        "About 9 in 10 dots should lie in the band. Upright lines are midnights"
    )
    guide += ", and the shaded hours are those where the fit is wrong." if len(shaded) else "."
    return finish(traces, layout, Caption("Through the week", guide, about(fit)), theme)


def _runs(flags: np.ndarray) -> np.ndarray:
    """[runs, 2]: where each run of true values starts and stops."""
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2)


def _shade(start: float, end: float, colour: str) -> Parts:
    across = {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
    return across | {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
