"""Colours, names and plotly styling, in light and dark. Nothing here needs a running dashboard."""

from dataclasses import dataclass
from pathlib import Path

import plotly.graph_objects as go

from crimeclock.results.names import MODEL_COLOURS

_PACKAGE = Path(__file__).parents[1]
_IN_WHEEL = _PACKAGE / "assets"
ASSETS = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parents[1] / "frontend_assets"

SANS = "Inter, system-ui, sans-serif"
SERIF = "'Source Serif', Georgia, serif"


@dataclass(frozen=True)
class Palette:
    """One theme. The style sheets read these as variables: `--paper`, `--ink` and so on."""

    paper: str
    card: str
    ink: str
    muted: str
    rule: str
    wash: str
    accent: str
    warning: str
    danger: str
    good: str


PALETTES = {
    "light": Palette(
        paper="#f7f5f0",
        card="#fffefc",
        ink="#1f1d1a",
        muted="#66625a",
        rule="#e0dcd2",
        wash="#efece4",
        accent="#9c2a5c",
        warning="#875a00",
        danger="#b3261e",
        good="#1c6b4f",
    ),
    "dark": Palette(
        paper="#141519",
        card="#1c1e23",
        ink="#ecebe7",
        muted="#a5a5a8",
        rule="#33363e",
        wash="#272a31",
        accent="#f59e7a",
        warning="#e8bb5c",
        danger="#ff9088",
        good="#6fcfa6",
    ),
}

# Ramps run from least to most, and "most" is always what stands out from the page. Their stops
# are evenly spaced in Oklab lightness, so equal steps in value look equal, in colour or in grey.
_STOPS = {
    "light": {
        "rate": "#f8f3e6 #ecd3af #e8ad7c #e38259 #d5564f #b83159 #8d215f #5d1e59 #321943",
        "spread": "#f2f5ec #c9dfd2 #9dcabf #71b4b0 #4a9ba5 #308099 #2a6487 #294a6e #233251",
        "diverging": "#1f5c99 #6b9fcb #bcd5e6 #f4f1ea #f2c1a2 #d97a56 #a32a2a",
    },
    "dark": {
        "rate": "#21202d #402d54 #70326f #a73570 #d3485e #ed7048 #f89d53 #f8ca7b #f9f0ba",
        "spread": "#1f242e #273a50 #29546f #257087 #2a8e99 #42aaa7 #6dc5b2 #9eddc0 #d1f2d7",
        "diverging": "#9fd0ff #5596d1 #375a7e #2c2e35 #82493a #d1744c #ffb98a",
    },
}
RAMPS = {
    theme: {name: stops.split() for name, stops in ramps.items()} for theme, ramps in _STOPS.items()
}


def style(figure: go.Figure, theme: str = "light") -> go.Figure:
    """Give a figure the product's look. What the figure sets itself is kept."""
    palette = PALETTES[theme]
    axis = {
        "gridcolor": palette.rule,
        "linecolor": palette.rule,
        "tickfont": {"color": palette.muted},
    }
    titled = axis | {"automargin": True, "title": {"font": {"color": palette.muted, "size": 12}}}
    titled["zerolinecolor"] = palette.rule
    layout = {
        "font": {"family": SANS, "size": 12, "color": palette.ink},
        "paper_bgcolor": palette.card,
        "plot_bgcolor": palette.card,
        "colorway": [palette.accent, *MODEL_COLOURS.values()],
        "colorscale": {
            "sequential": RAMPS[theme]["rate"],
            "diverging": RAMPS[theme]["diverging"],
        },
        "margin": {"l": 48, "r": 16, "t": 32, "b": 40},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {
            "bgcolor": palette.card,
            "bordercolor": palette.rule,
            "font": {"family": SANS, "color": palette.ink},
        },
        "modebar": {"bgcolor": palette.card, "color": palette.muted, "activecolor": palette.ink},
        "xaxis": titled | {"showgrid": False, "showline": True},
        "yaxis": titled,
        "polar": {"bgcolor": palette.card, "angularaxis": axis, "radialaxis": axis},
    }
    return figure.update_layout(template={"layout": layout})
