"""What every figure shares: its caption, its panels, and bands round a line."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.colors import hex_to_rgb

from crimeclock.results.exports.marks import small_print
from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_NAMES
from crimeclock.study.recorded import region_in_words
from crimeclock_frontend.figures.scales import PLAIN_TICKS
from crimeclock_frontend.figures.text import dates, literal, wrapped
from crimeclock_frontend.shell.theme import PALETTES, SERIF, style

Parts: TypeAlias = dict[str, Any]  # a trace or a layout, as Plotly's JSON
_LINE_PIXELS, _TITLE_PIXELS = 16, 56
_LINE_CHARACTERS = 108  # fits the 720 pixels that a saved figure has at the least
_AXES = {"xaxis": {"zeroline": False}, "yaxis": {"tickformat": PLAIN_TICKS, "ticklabelstandoff": 6}}


@dataclass(frozen=True)
class Caption:
    title: str
    guide: str  # how to read the figure
    notes: Sequence[str]  # what it is of, and the small print


def about(fit: Fit) -> list[str]:
    model = MODEL_NAMES[fit.spec.model].lower()
    subject = f"{fit.spec.crime_type} in {region_in_words(fit.study)}"
    return [f"{subject}, {dates(fit.study.period)}, {model} model.", *small_print(fit)]


def finish(traces: Iterable[Parts], layout: Parts, caption: Caption, theme: str) -> go.Figure:
    """The figure under its caption. `layout` gives the height and margin that it needs without."""
    lines = "<br>".join(
        wrapped(text, _LINE_CHARACTERS) for text in (caption.guide, " ".join(caption.notes))
    )
    room = _TITLE_PIXELS + _LINE_PIXELS * (lines.count("<br>") + 1)
    title = {
        "text": literal(caption.title),
        "font": {"family": SERIF, "size": 19, "weight": 600},
        "subtitle": {"text": lines, "font": {"size": 12, "color": PALETTES[theme].muted}},
        "x": 0,
        "y": 1,
        "yanchor": "top",
        "pad": {"l": 12, "t": 18},
    }
    captioned = {
        "title": title,
        "height": layout["height"] + room,
        "margin": layout["margin"] | {"t": layout["margin"]["t"] + room},
        "meta": {"title": caption.title, "guide": caption.guide, "room": room},
        "dragmode": False,
        "template": _template(theme),
    }
    return go.Figure(list(traces), layout | captioned)


@cache
def _template(theme: str) -> go.layout.Template:
    """Made once: styling a figure takes twenty times as long as building it."""
    return style(go.Figure(layout={"template": {"layout": _AXES}}), theme).layout.template


def uncaptioned(figure: go.Figure) -> tuple[Parts, Parts]:
    """The figure for a page that sets its own heading, and the layout that restores the caption."""
    bare = figure.to_plotly_json()
    layout, room = bare["layout"], figure.layout.meta["room"]
    caption = {"title": layout.pop("title"), "height": layout["height"], "margin": layout["margin"]}
    layout["height"] -= room
    layout["margin"] = layout["margin"] | {"t": layout["margin"]["t"] - room}
    return bare, caption


def spans(count: int, gap: float) -> list[list[float]]:
    """Equal parts of 0 to 1, with a gap between neighbours."""
    size = (1 - gap * (count - 1)) / count
    return [[min(i * (size + gap) + end, 1) for end in (0, size)] for i in range(count)]


def maps_across(count: int) -> int:
    """How many maps to set in a row, so that none is left alone in the last."""
    return count if count <= 4 else 4 if count in (7, 8) else 3


class Panels:
    """Small multiples, numbered along the rows from 0."""

    def __init__(self, rows: int, columns: int, gaps: tuple[float, float]) -> None:
        across, down = spans(columns, gaps[0]), spans(rows, gaps[1])[::-1]
        self._domains = [(x, y) for y in down for x in across]
        self.layout: Parts = {"annotations": []}

    def add(self, index: int, heading: str, x: Parts, y: Parts) -> Parts:
        """Set up a panel. Returns what puts a trace in it."""
        name = str(index + 1) if index else ""
        across, down = self._domains[index]
        self.layout[f"xaxis{name}"] = {
            "domain": across,
            "anchor": f"y{name}",
            "fixedrange": True,
        } | x
        self.layout[f"yaxis{name}"] = {"domain": down, "anchor": f"x{name}", "fixedrange": True} | y
        self.layout["annotations"].append(
            note(heading, across[0], down[1], xanchor="left", yanchor="bottom", align="left")
            | {"yshift": 6, "font": {"weight": 600}}
        )
        return {"xaxis": f"x{name}", "yaxis": f"y{name}"}


def note(text: str, x: float, y: float, **placing: Any) -> Parts:
    """An annotation at a share of the plotting area."""
    at = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": text, "showarrow": False, "borderpad": 0} | at | placing


def rule(axis: str, at: float, panel: Parts, theme: str) -> Parts:
    """A line where `axis`, "x" or "y", has a value."""
    other = "y" if axis == "x" else "x"
    return {
        "type": "line",
        f"{axis}ref": panel[f"{axis}axis"],
        f"{other}ref": f"{panel[f'{other}axis']} domain",
        **{f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1},
        "line": {"color": PALETTES[theme].ink, "width": 1},
        "opacity": 0.7,
    }


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> Parts:
    return {
        "x": np.r_[x, np.flip(x)],
        "y": np.r_[high, np.flip(low)],
        "mode": "none",
        "fill": "toself",
        "fillcolor": faded(colour, 0.18),
        "hoverinfo": "skip",
        "showlegend": False,
    }


def whiskers(mean: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> Parts:
    reach = {"array": np.subtract(high, mean), "arrayminus": np.subtract(mean, low)}
    return reach | {"color": colour, "thickness": 2, "width": 0}


def faded(colour: str, opacity: float) -> str:
    return "rgba({}, {}, {}, {})".format(*hex_to_rgb(colour), opacity)


def legend_above(pixels: int, plot_height: int) -> Parts:
    """A legend that clears so many pixels of headings."""
    return {"y": 1 + pixels / plot_height, "x": 0, "xanchor": "left"}
