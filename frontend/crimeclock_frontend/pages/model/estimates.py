"""The cards of what a fit estimated, and of what it took for granted."""

from typing import Any

import pandas as pd
from dash import html

from crimeclock.models.terms import RATE, WEEKDAYS
from crimeclock.results.exports.glossary import explain
from crimeclock.results.exports.tables import estimate_table
from crimeclock.results.fit import Fit
from crimeclock.sampling.diagnostics import MAX_R_HAT, MIN_ESS
from crimeclock_frontend.figures.text import number
from crimeclock_frontend.pages import parts
from crimeclock_frontend.shell.components import card

_HEADS = {
    "Parameter": "",
    "Estimate": "posterior median",
    "95% interval": "",
    "Mean": "",
    "Effective draws": f"{MIN_ESS} or more",
    "Chains agree": f"R-hat, {MAX_R_HAT} or less",
    "Inefficiency": "draws for each effective one",
}
_OPEN = (
    "Where a parameter is not determined, quote its interval and not its estimate. Maps and "
    "counts already allow for that doubt."
)


def estimates_card(fit: Fit, job_id: str) -> html.Section:
    table = estimate_table(fit)
    daily = table[table["group"] == WEEKDAYS]
    contents: list[Any] = [_level(fit), _table("Estimates", table.drop(daily.index))]
    if len(daily):
        summary = html.Summary("Base rate and evening lift for each weekday")
        contents.append(html.Details([summary, _table("By weekday", daily)], className="fold"))
    if fit.undetermined:
        contents.append(html.P(_OPEN, className="note"))
    return card(
        "Estimates",
        *contents,
        note="Beside each is its name in the exports and in the documentation.",
        actions=parts.download("CSV", f"fit/{job_id}/estimates.csv"),
    )


def assumptions_card(fit: Fit) -> html.Section:
    spec, assumed = fit.spec, fit.assumptions
    sharing: dict[str, list[str]] = {}
    for name in estimate_table(fit)["parameter"]:
        if prior := assumed.prior_of(name):
            sharing.setdefault(prior.words, []).append(name)
    priors = [
        html.Li([html.Code(_families(names)), f": {words[0].lower()}{words[1:]}"])
        for words, names in sharing.items()
    ]
    preset = "The paper's" if spec.preset == "paper" else "This model's usual ones"
    changed = f", but for {', '.join(spec.priors)}" if spec.priors else ""
    constants = [f"{explain(name, spec).label}: {number(x)}" for name, x in fit.constants.items()]
    fixed = [html.Li(text) for text in (*assumed.fixed, *constants)]
    entries: dict[str, Any] = {
        "Covariance": assumed.form,
        "Priors": [f"{preset}{changed}.", html.Ul(priors, className="findings")],
        "Plugged in, not sampled": html.Ul(fixed, className="findings") if fixed else "Nothing.",
    }
    rows = [part for name, entry in entries.items() for part in (html.Dt(name), html.Dd(entry))]
    return card("What the model assumes", html.Dl(rows, id="model-assumptions", className="terms"))


def _families(names: list[str]) -> str:
    """Such as "beta[…]" for every beta."""
    return ", ".join(
        dict.fromkeys(name.partition("[")[0] + "[…]" * ("[" in name) for name in names)
    )


def _level(fit: Fit) -> html.P:
    study, level = fit.study, fit.average_rate
    a_week = study.counted.sum() * study.clock.slot_hours * study.grid.area.sum()
    median, low, high = (number(x * a_week) for x in (level.median, level.low, level.high))
    return html.P(
        [
            "The data fix the period's average at ",
            html.Strong(f"{median} incidents a week"),
            f" (95% interval {low} to {high}), or {number(level.median)} {RATE}.",
        ]
    )


def _table(title: str, table: pd.DataFrame) -> html.Div:
    bodies = []
    for group, rows in table.groupby("group", sort=False):
        heading = html.Th(group, colSpan=len(_HEADS), scope="rowgroup")
        headed = [html.Tr(heading, className="table-group")] * (group != WEEKDAYS)
        bodies.append(html.Tbody([*headed, *map(_row, rows.itertuples())]))
    return parts.table(title, _HEADS, bodies)


def _row(estimate: Any) -> html.Tr:
    def judged(text: str, sound: bool, fault: str) -> Any:
        return text if sound else html.Span(f"{fault}: {text}", className="fault")

    head = [estimate.meaning, html.Code(estimate.parameter), html.Small(estimate.unit)]
    if reason := estimate.not_determined:
        head.append(html.Small(f"Not determined: {reason}", className="open"))
    return parts.row(
        head,
        [
            html.Span(number(estimate.median), className="open" if reason else "best"),
            f"{number(estimate.low)} to {number(estimate.high)}",
            number(estimate.mean),
            judged(f"{estimate.ess:,.0f}", estimate.ess >= MIN_ESS, "too few"),
            judged(f"{estimate.r_hat:.3f}", estimate.r_hat <= MAX_R_HAT, "no"),
            number(estimate.inefficiency, 2),
        ],
    )
