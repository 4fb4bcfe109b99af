"""Maps for a notebook or a paper: cells in the grid's own projection, with north up."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product

import numpy as np
import plotly.graph_objects as go
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.arrays import FloatArray
from crimeclock.city.districts import District
from crimeclock.results.exports.selection import Hours, Selection, select
from crimeclock.results.fit import Fit
from crimeclock.scoring import Comparison
from crimeclock.scoring.comparison import windows_counted
from crimeclock.study.grid import Grid
from crimeclock.study.naming import main_places
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study
from crimeclock_frontend.figures.frame import (
    Caption,
    Panels,
    Parts,
    about,
    faded,
    finish,
    maps_across,
    note,
)
from crimeclock_frontend.figures.lettering import Label, Lettering, streets_within
from crimeclock_frontend.figures.scales import RATE_UNIT, log_ticks, rate_range, scale_bar
from crimeclock_frontend.figures.scores import about_comparison
from crimeclock_frontend.figures.text import dashed, literal, tick_label, wrapped
from crimeclock_frontend.shell.theme import PALETTES, RAMPS

Weekdays = Iterable[int | str] | int | str | None
_MOST_NAMES = 14  # on a single map


def mean_rate(fit: Fit, selection: Selection) -> FloatArray:
    """[N] incidents per km2 per hour."""
    return np.einsum("stw,tw->s", fit.mean_rate, selection.when / selection.when.sum())


def svg_path(geometry: BaseGeometry) -> str:
    """Polygons as a path, to be filled by the even-odd rule."""
    rings = shapely.get_rings(shapely.get_parts(geometry))
    return "".join(
        "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in ring.coords) + "Z" for ring in rings
    )


def svg_lines(geometry: BaseGeometry, decimals: int = 1) -> str:
    """Lines as a path."""
    return "".join(
        "M" + "L".join(f"{x:.{decimals}f},{y:.{decimals}f}" for x, y in line.coords)
        for line in shapely.get_parts(geometry)
        if line.length
    )


def intensity_map(
    fit: Fit,
    weekdays: Weekdays = None,
    hours: Hours | None = None,
    *,
    districts: Sequence[District] = (),
    streets: Streets | None = None,
    theme: str = "light",
) -> go.Figure:
    """The expected rate in a window of hours, such as (22, 4), on some weekdays."""
    return shift_maps(fit, weekdays, [hours], districts=districts, streets=streets, theme=theme)


def shift_maps(
    fit: Fit,
    weekdays: Weekdays = None,
    shifts: Iterable[Hours | None] | None = None,
    *,
    districts: Sequence[District] = (),
    streets: Streets | None = None,
    theme: str = "light",
) -> go.Figure:
    """A map for each shift, all on one logarithmic scale."""
    days = weekdays if weekdays is None or isinstance(weekdays, int | str) else list(weekdays)
    shifts = windows_counted(fit.study).values() if shifts is None else shifts
    selections = [select(fit.study, days, hours) for hours in shifts]
    rates = {dashed(each.label): mean_rate(fit, each) for each in selections}
    low, high = rate_range(list(rates.values()))
    ticks, grid = log_ticks(low, high), fit.study.grid
    bar = {"tickvals": np.log10(ticks), "ticktext": list(map(tick_label, ticks))}
    scale = {"cmin": np.log10(low), "cmax": np.log10(high), "colorscale": RAMPS[theme]["rate"]}
    lines = _busiest_first(streets, fit.study) if streets else []
    traces, layout = _maps(grid, rates, districts, scale, bar, theme, [line for _, line in lines])
    for trace in traces:
        trace["z"] = np.log10(trace["z"])
        trace["hovertemplate"] = f"<b>%{{customdata:.3r}}</b> {RATE_UNIT}<extra></extra>"
    palette = PALETTES[theme]
    # Annotations, since the mask round the region would paint over a trace's labels.
    font = {"color": palette.ink, "shadow": ", ".join([f"0 0 3px {palette.card}"] * 4)}
    for trace, mark in product(traces, fit.spec.landmarks):
        x, y = grid.projection.to_km(mark.lon, mark.lat)
        name = f" {wrapped(mark.name, 32, 1)}" if len(rates) == 1 else ""
        on = {"xref": trace["xaxis"], "yref": trace["yaxis"], "xanchor": "left", "xshift": -5}
        layout["annotations"].append(note(f"◆{name}", x, y, font=font, **on))
    labels = _way_marks(fit.study, lines, maps_across(len(rates)))
    for trace, label in product(traces, labels):
        on = {"xref": trace["xaxis"], "yref": trace["yaxis"], "textangle": -label.angle}
        style = {"font": {"color": palette.ink, "size": 9}, "bgcolor": faded(palette.card, 0.7)}
        style |= {"xanchor": "center", "yanchor": "middle"}
        layout["annotations"].append(note(literal(label.text), label.x, label.y, **style, **on))
    caption = Caption("Expected rate", f"In {RATE_UNIT}, on a logarithmic scale.", about(fit))
    return finish(traces, layout, caption, theme)


def local_pic(comparison: Comparison, *, theme: str = "light") -> go.Figure:
    """For each model, how often the 90% intervals of patches round each cell held the count."""
    values = {scores.label: scores.local_pic for scores in comparison.models}
    scale = {"cmin": 0.4, "cmax": 1, "colorscale": RAMPS[theme]["spread"][::-1]}
    traces, layout = _maps(comparison.grid, values, (), scale, {"tickformat": ".0%"}, theme)
    for trace in traces:
        trace["hovertemplate"] = "<b>%{z:.0%}</b> held<extra></extra>"
    guide = "The share of 90% intervals that held the true count, in patches round each place."
    caption = Caption("Local coverage (PIC)", guide, about_comparison(comparison))
    return finish(traces, layout, caption, theme)


def _busiest_first(streets: Streets, study: Study) -> list[tuple[str, BaseGeometry]]:
    """Only so many names fit, and those of the main places' streets matter most."""
    places = " ".join(place.name for place in main_places(study, 5))
    wanted = [name for name in streets.names if name and name in places]
    return streets_within(streets, study.grid, study.grid.region.bounds, wanted)


def _way_marks(
    study: Study, streets: Sequence[tuple[str, BaseGeometry]], across: int
) -> list[Label]:
    """The first streets' names, or with no streets the main named places."""
    grid, to_km = study.grid, study.grid.projection.to_km
    extent = float(np.ptp(np.reshape(grid.region.bounds, (2, 2)), axis=0).max())
    letters = Lettering(grid.region.envelope, extent / (44 if across == 1 else 78 / across))
    for mark in study.spec.landmarks:
        (x, y), size = to_km(mark.lon, mark.lat), letters.height
        length = 1 + (across == 1) * 0.75 * min(len(mark.name), 32)
        letters.reserve(shapely.box(x - size, y - size, x + length * size, y + size))
    if streets:
        labels = (letters.along(name, line, line.centroid) for name, line in streets[:60] if name)
    else:
        places = main_places(study, 60)
        labels = (letters.at(each.name, [to_km(each.lon, each.lat)]) for each in places)
    return list(islice(filter(None, labels), _MOST_NAMES // across**2))


def _maps(
    grid: Grid,
    layers: Mapping[str, FloatArray],
    districts: Sequence[District],
    scale: Parts,
    bar: Parts,
    theme: str,
    streets: Sequence[BaseGeometry] = (),
) -> tuple[list[Parts], Parts]:
    palette = PALETTES[theme]
    columns = maps_across(len(layers))
    rows = math.ceil(len(layers) / columns)
    panels, traces, shapes = Panels(rows, columns, (0.02, 0.1)), [], []
    west, south, east, north = grid.region.bounds
    outline = grid.region.simplify((east - west) / 1000)
    # Whole squares are drawn, and what lies outside the region is painted over.
    outside = svg_path(outline.envelope.buffer(2 * grid.side, join_style="mitre")) + svg_path(
        outline
    )
    inner = "".join(svg_path(grid.projection.shape_to_km(each.geometry)) for each in districts)
    ways = "".join(svg_lines(line.simplify((east - west) / 1000), 3) for line in streets)
    pad = max(west - grid.origin[0], south - grid.origin[1]) + (east - west) / 100
    ruler_label, ruler = scale_bar((east - west) / 4, grid.units)
    for index, (heading, values) in enumerate(layers.items()):
        name, plain = f"x{index + 1 if index else ''}", {"visible": False, "constrain": "domain"}
        x = plain | {"range": [west - pad, east + pad], "constraintoward": "left"}
        y = plain | {
            "range": [south - (north - south) / 9 - pad, north + pad],
            "scaleanchor": name,
        }
        panel = panels.add(index, literal(heading), x, y | {"constraintoward": "top"})
        picture = np.where(grid.index >= 0, values[grid.index], np.nan)
        cells = {"type": "heatmap", "z": picture, "customdata": picture, "hoverongaps": False}
        cells |= {"x0": grid.origin[0] + grid.side / 2, "y0": grid.origin[1] + grid.side / 2}
        traces.append(cells | panel | {"dx": grid.side, "dy": grid.side, "coloraxis": "coloraxis"})
        on = {"xref": panel["xaxis"], "yref": panel["yaxis"]}
        level = south - (north - south) / 10
        lines = [
            {"path": ways, "line": {"color": faded(palette.ink, 0.25), "width": 0.4}},
            {"path": inner, "line": {"color": faded(palette.ink, 0.35), "width": 0.7}},
            {
                "path": outside,
                "fillcolor": palette.card,
                "fillrule": "evenodd",
                "line": {"width": 0},
            },
            {"path": svg_path(outline), "line": {"color": palette.muted, "width": 1}},
            {
                "path": f"M{west},{level}L{west + ruler},{level}",
                "line": {"color": palette.muted, "width": 1.5},
                "label": {
                    "text": ruler_label,
                    "yanchor": "bottom",
                    "font": {"size": 10, "color": palette.muted},
                },
            },
        ]
        shapes += [on | line | {"type": "path", "opacity": 1} for line in lines if line["path"]]
    bar |= {"thickness": 8, "len": 0.7, "outlinewidth": 0}
    layout = panels.layout | {"shapes": shapes, "coloraxis": scale | {"colorbar": bar}}
    layout |= {"height": 40 + rows * (480 if columns == 1 else 840 // columns), "showlegend": False}
    layout |= {"width": 720} if columns == 1 else {}
    return traces, layout | {"margin": {"l": 12, "r": 12, "t": 30, "b": 10}}
