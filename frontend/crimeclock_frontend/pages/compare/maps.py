"""The models' maps side by side: one scale, one clock and one view."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
import numpy as np
from dash import html

from crimeclock.arrays import FloatArray
from crimeclock.city.districts import District, districts_meeting
from crimeclock.scoring import Comparison, ModelScores
from crimeclock_frontend.figures.frame import maps_across
from crimeclock_frontend.figures.scales import RATE_UNIT, WIDEST_SCALE, rate_range
from crimeclock_frontend.figures.scores import about_comparison
from crimeclock_frontend.figures.tally import Hours
from crimeclock_frontend.pages.compare.scores import labelled
from crimeclock_frontend.shell.components import aria, card, widget
from crimeclock_frontend.shell.maps import Scale, map_view, scene
from crimeclock_workers.store.records import DatasetRecord

Pair = Sequence[str | None]  # labels
_VIEW = "compare"
_WORST_MISSES = 0.6


class Ground(NamedTuple):
    """What is drawn with the cells."""

    dataset: DatasetRecord | None  # for its streets
    districts: Sequence[District]


def frames(result: Comparison, scores: ModelScores) -> FloatArray:
    """[B + 1, N] rates: each hour, and then the whole day. An hour that is not counted has none."""
    hours = Hours.of(result.clock)
    by_hour = hours.gather(scores.rate.T) * result.clock.slot_hours / hours.length
    by_hour[~by_hour.any(axis=1)] = np.nan
    return np.vstack([by_hour, np.nanmean(by_hour, axis=0)])


def rates(result: Comparison, pair: Pair, ground: Ground) -> html.Section:
    layers = [frames(result, scores) for scores in result.models]
    ranges = np.array([rate_range(layer) for layer in layers])
    high = float(ranges[:, 1].max())
    scale = Scale(
        "Expected rate",
        RATE_UNIT,
        max(float(ranges[:, 0].min()), high / WIDEST_SCALE / 2),
        high,
        log=True,
    )
    panels = [
        _panel(
            labelled(scores),
            f"compare-rate-{index}",
            _scene(result, ground, scores.label, layer, scale),
        )
        for index, (scores, layer) in enumerate(zip(result.models, layers, strict=True))
    ]
    if len(result.models) > 1:
        first, second = _choose(result, pair)
        caption = [
            _picker("compare-first", "Model to divide", result, first),
            "÷",
            _picker("compare-second", "Model to divide by", result, second),
        ]
        panels.append(_panel(caption, "compare-difference", difference(result, pair, ground)))
    clock = {"labels": Hours.of(result.clock).labels}
    return card(
        "Side by side",
        widget("compare_clock", "compare-clock", clock, className="map-clock"),
        _grid(panels),
        html.P(result.notes[-1], className="note"),
        note="The maps share one scale, one clock and one view: move one and all follow.",
    )


def difference(result: Comparison, pair: Pair, ground: Ground) -> str:
    first, second = _choose(result, pair)
    above, below = (np.maximum(frames(result, scores), 1e-12) for scores in (first, second))
    ratio, label = above / below, f"{first.label} ÷ {second.label}"
    # Weighted by the rate, so that ratios between two next-to-nothings do not set the scale.
    gaps, weights = np.nan_to_num([np.abs(ratio - 1), above + below])
    usual = np.quantile(gaps, 0.95, weights=weights, method="inverted_cdf")
    reach = next((share for share in (0.05, 0.1, 0.2, 0.5) if usual <= share), None)
    if reach is None:
        scale = Scale("Difference", "first rate ÷ second", 1 / 4, 4, True, "diverging", "times")
        return _scene(result, ground, label, ratio, scale)
    scale = Scale(
        "Difference", "first rate above second", -reach, reach, False, "diverging", "percent"
    )
    return _scene(result, ground, label, ratio - 1, scale)


def coverage(result: Comparison, ground: Ground) -> html.Section:
    scale = Scale(
        "Intervals that missed",
        "100% minus local PIC",
        0,
        _WORST_MISSES,
        ramp="spread",
        format="percent",
    )
    panels = [
        _panel(
            labelled(scores),
            f"compare-pic-{index}",
            _scene(result, ground, scores.label, 1 - scores.local_pic, scale),
        )
        for index, scores in enumerate(result.models)
    ]
    note = (
        "How often the 90% intervals for compact patches round each place missed the true count. "
        "About 10% is right; where it is much more, the model is too sure of itself."
    )
    return card("Where the intervals fail (local PIC)", _grid(panels), note=note)


def _choose(result: Comparison, pair: Pair) -> tuple[ModelScores, ModelScores]:
    """Those named, or else the two with the highest log gain."""
    ranked = sorted(result.models, key=lambda scores: -scores.log_gain)
    by_label: dict[str | None, ModelScores] = {scores.label: scores for scores in ranked}
    first = by_label.get(pair[0], ranked[0])
    return first, by_label.get(pair[1], next((each for each in ranked if each is not first), first))


def _scene(result: Comparison, ground: Ground, label: str, values: FloatArray, scale: Scale) -> str:
    inside = districts_meeting(ground.districts, result.grid.outline())
    return scene(
        label,
        grid=result.grid,
        districts=inside,
        dataset=ground.dataset,
        values=values,
        scale=scale,
        notes=about_comparison(result),
    )


def _picker(id: str, label: str, result: Comparison, chosen: ModelScores) -> dmc.Select:
    labels = [scores.label for scores in result.models]
    return dmc.Select(
        id=id, data=labels, value=chosen.label, allowDeselect=False, size="xs", **aria(label=label)
    )


def _panel(caption: Any, id: str, shown: str) -> html.Figure:
    return html.Figure([html.Figcaption(caption), map_view(id, shown, height="auto", group=_VIEW)])


def _grid(panels: list[html.Figure]) -> html.Div:
    across = max(maps_across(len(panels)), 2)
    return html.Div(panels, className="map-grid", style={"--across": str(across)})
