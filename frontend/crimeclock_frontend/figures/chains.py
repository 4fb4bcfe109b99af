"""The sampler's chains, draw by draw."""

import math
from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go

from crimeclock.errors import InputError
from crimeclock.models.terms import WEEKDAYS
from crimeclock.results.exports.glossary import explain
from crimeclock.results.exports.tables import estimate_table
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_COLOURS
from crimeclock_frontend.figures.frame import Caption, Panels, about, finish
from crimeclock_frontend.figures.scales import PLAIN_TICKS
from crimeclock_frontend.figures.text import literal, wrapped
from crimeclock_frontend.shell.theme import PALETTES

USUAL_PANELS = 6
_COLUMNS, _PANEL_PIXELS, _GAP_PIXELS = 3, 96, 72
_MOST_DRAWS = 400  # of a chain; a panel has no more pixels


def usual_parameters(fit: Fit) -> list[str]:
    """The leading parameters, and in place of the last the one whose chains agree least."""
    table = estimate_table(fit)
    names = list(table["parameter"][table["group"] != WEEKDAYS][:USUAL_PANELS])
    worst = table["parameter"][table["r_hat"].fillna(math.inf).idxmax()]
    return names if fit.converged or worst in names else [*names[: USUAL_PANELS - 1], worst]


def traces(fit: Fit, parameters: Iterable[str] = (), *, theme: str = "light") -> go.Figure:
    """A panel for each parameter, named as in `fit.estimates()`."""
    names = list(parameters) or usual_parameters(fit)
    if unknown := [name for name in names if name not in fit.posterior]:
        raise InputError(f"There is no {unknown[0]!r}. Choose from: {', '.join(fit.posterior)}.")
    palette, colour = PALETTES[theme], MODEL_COLOURS[fit.spec.model]
    rows = math.ceil(len(names) / _COLUMNS)
    height = rows * (_PANEL_PIXELS + _GAP_PIXELS) - _GAP_PIXELS
    panels, lines = Panels(rows, min(len(names), _COLUMNS), (0.06, _GAP_PIXELS / height)), []
    colours = (palette.muted, palette.ink, palette.accent, colour)
    for index, name in enumerate(names):
        estimate, chains = fit.parameters[name], fit.posterior[name]
        figures = literal(f"R-hat {estimate.r_hat:.3f}, {estimate.ess:,.0f} effective draws")
        heading = (
            f"{wrapped(explain(name, fit.spec).label, 40, 1)}<br>"
            f"<span style='color:{palette.muted};font-weight:400;font-size:11px'>{figures}</span>"
        )
        small = {"tickfont": {"size": 10}, "zeroline": False}
        panel = panels.add(index, heading, small, small | {"nticks": 4, "tickformat": PLAIN_TICKS})
        shown = np.arange(0, chains.shape[1], math.ceil(chains.shape[1] / _MOST_DRAWS))
        for number, chain in enumerate(chains):
            line = {"x": shown + 1, "y": chain[shown], "mode": "lines", "opacity": 0.6}
            line["line"] = {"color": colours[number % len(colours)], "width": 0.7}
            line["hovertemplate"] = f"Chain {number + 1}, draw %{{x}}: %{{y:.3r}}<extra></extra>"
            lines.append(line | panel)
    margin = {"l": 8, "r": 8, "t": 44, "b": 24}
    layout = panels.layout | {"height": height + 68, "margin": margin, "showlegend": False}
    guide = "Each line is an independent run of the sampler. They should overlap, with no drift."
    return finish(lines, layout, Caption("Traces", guide, about(fit)), theme)
