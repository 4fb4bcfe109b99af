"""The verdict, the table of scores and their charts."""

from collections.abc import Sequence
from typing import Any

from dash import html

from crimeclock.results.exports.marks import small_print
from crimeclock.results.fit import Fit
from crimeclock.results.notes import data_note
from crimeclock.scoring import Comparison, ModelScores
from crimeclock.scoring.comparison import CURVE_SHARES, NOMINAL_COVERAGE
from crimeclock_frontend import figures
from crimeclock_frontend.figures.text import dates, number
from crimeclock_frontend.figures.words import TESTED_ON
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.street_hits import street_hits_table
from crimeclock_frontend.shell.components import badge, card, count_link, model_label, notice

_TOP = CURVE_SHARES.index(0.01)
_HEADS = {
    "Model": "",
    "RPS": "error; lower is better",
    "PIC": "coverage; 90% is right",
    "Log gain": "higher is better",
    "Weekday gain": "0 is one map for all days",
    "Hit rate": "in the top 1%",
    "Wider hit rate": "in the top 5%",
    "Of the best possible": "PEI*, top 1%",
}
_TUNED = {
    "bandwidth_m": "tuned to smooth over {:,.0f} m",
    "bandwidth_hours": "{:.1f} hours",
    "even_share": "{:.0%} spread evenly",
}
_GLOSS = (
    "Log gain: how highly the model had rated the places and hours of the incidents; 0 is an even "
    "spread, and 0.7 is twice as high. Weekday gain: what a map for each weekday adds to that. "
    "Hit rate: the share that fell in the 1% of places and hours rated highest; PEI* sets it "
    "against the best choice in hindsight. RPS and PIC are of area totals."
)


def labelled(scores: ModelScores) -> html.Span:
    return model_label(scores.model, scores.label)


def _cautions(result: Comparison, fits: Sequence[Fit | None]) -> list[Any]:
    """What the fits say of themselves beyond the data's note, each sentence once."""
    said_by: dict[str, list[str]] = {}
    for scores, fit in zip(result.models, fits, strict=False):
        if fit is None:
            continue
        for text in small_print(fit):
            if text != data_note(fit.study):
                said_by.setdefault(text, []).append(scores.label)
    return [
        notice([html.Strong(f"{'; '.join(labels)}. "), text], "warning")
        for text, labels in said_by.items()
    ]


def verdict(
    result: Comparison, fits: Sequence[Fit | None], query: dict[str, str], cases: str, theme: str
) -> list[Any]:
    words = card(
        result.headline,
        html.Ul([html.Li(text) for text in result.findings], className="findings"),
        *_cautions(result, fits),
        html.P(" ".join(result.notes), className="note"),
    )
    table = card(
        "Scores",
        parts.table("Scores", _HEADS, [html.Tbody(_rows(result))]),
        html.P(_GLOSS, className="note"),
        street_hits_table([each.summary() for each in result.streets]),
        note=[
            f"On {TESTED_ON[result.basis]}: ",
            count_link(result.events, cases),
            f" from {dates(result.period)}.",
        ],
        actions=parts.download("CSV", "compare/scores.csv", query),
    )
    shown: list[Any] = [html.Div(words, id="compare-words", className="verdict"), table]
    if result.differences:
        every_pair = parts.download("CSV", "compare/differences.csv", query)
        shown.append(
            parts.chart(figures.differences(result, theme=theme), "differences", every_pair)
        )
    return shown


def curves(result: Comparison, query: dict[str, str], theme: str) -> list[Any]:
    return [
        parts.chart(
            build(result, theme=theme), name, parts.download("CSV", f"compare/{name}.csv", query)
        )
        for build, name in ((figures.count_scores, "scores"), (figures.hit_curves, "curves"))
    ]


def _weekday_gain(scores: ModelScores) -> Any:
    gain, margin = scores.weekday_gain, scores.weekday_margin
    return [f"{gain:.4f}".replace("-", "−"), html.Small(f"± {margin:.4f}")] if margin else "0"


def _rows(result: Comparison) -> list[html.Tr]:
    rows = []
    for scores in sorted(result.models, key=lambda each: -each.log_gain):
        coverage = float(scores.pic.mean())
        values = [
            number(float(scores.rps.mean())),
            html.Span(f"{coverage:.0%}", className="fault" * (coverage < NOMINAL_COVERAGE - 0.055)),
            f"{scores.log_gain:.3f}",
            _weekday_gain(scores),
            f"{scores.hit_rate[_TOP]:.1%}",
            f"{scores.hit_rate_at(0.05):.1%}",
            f"{scores.pei[_TOP]:.1%}",
        ]
        marks = [badge("Best", "good")] * (scores.label == result.best)
        marks += [badge("Not converged", "danger")] * (not scores.converged)
        settings = scores.settings.items()
        tuned = ", ".join(_TUNED[key].format(value) for key, value in settings if key in _TUNED)
        name = html.Div([labelled(scores), *marks], className="named")
        rows.append(parts.row([name, html.Small(tuned)], values))
    return rows
