"""The Model page's cards."""

from typing import Any

import pandas as pd
from dash import html

from crimeclock.models.terms import WEEKDAYS
from crimeclock.results.exports.glossary import explain
from crimeclock.results.exports.marks import small_print
from crimeclock.results.exports.tables import estimate_table
from crimeclock.results.fit import Fit
from crimeclock.sampling.diagnostics import MAX_R_HAT, MIN_ESS
from crimeclock_frontend import figures
from crimeclock_frontend.figures.text import dates, number
from crimeclock_frontend.figures.words import convergence
from crimeclock_frontend.pages import parts
from crimeclock_frontend.shell.components import card, columns, model_label

_HEADS = {
    "Parameter": "",
    "Estimate": "posterior mean",
    "95% interval": "",
    "Effective draws": f"{MIN_ESS} or more",
    "Chains agree": f"R-hat, {MAX_R_HAT} or less",
    "Inefficiency": "draws for each effective one",
}


def overview(fit: Fit, job_id: str) -> html.Div:
    study, spec = fit.study, fit.spec
    held_out = [(f"{study.test.counts.sum():,}", "held out to test on")] if study.test else []
    sizes = [
        (f"{study.events:,}", "incidents fitted"),
        *held_out,
        (f"{study.grid.size:,}", f"cells of {study.grid.side * 1000:,.0f} m"),
        (f"{study.clock.slots}", f"slots of {study.clock.slot_minutes} minutes"),
    ]
    priors = "the paper's priors" if spec.preset == "paper" else "the usual priors"
    changed = "".join(f", but {name} ~ {prior}" for name, prior in spec.priors.items())
    what = card(
        f"{spec.crime_type}, {dates(study.period)}",
        html.P([html.Strong(model_label(spec.model)), html.Br(), spec.record.description]),
        parts.stats(sizes),
        html.P(" ".join(small_print(fit)), className="note"),
        note=f"From {study.source}, with {priors}{changed} and seed {spec.seed}.",
        actions=[
            parts.download("NetCDF", f"fit/{job_id}/fit.nc", look="small"),
            parts.download("Briefing", "briefing.html", {"fits": job_id}, "small"),
        ],
    )
    headline, reasons = convergence(fit)
    check = html.A("See how well it predicts", href=f"/compare?fit={job_id}")
    return html.Div([what, card(headline, html.P(reasons), html.P(check))], className="pair")


def findings(fit: Fit, job_id: str, theme: str) -> list[Any]:
    def csv(table: str) -> html.A:
        return parts.download("CSV", f"fit/{job_id}/{table}.csv")

    checks = columns(
        parts.chart(figures.weekday_check(fit, theme=theme), "weekdays", csv("weekdays")),
        parts.chart(figures.evening_lift(fit, theme=theme), "evening-lift"),
    )
    curve = parts.chart(figures.day_curve(fit, theme=theme), "day-curve", csv("curve"))
    if fit.correlation(0, 0) is not None:
        return [checks, curve, parts.chart(figures.correlation(fit, theme=theme), "correlation")]
    reason = "This model has no hidden pattern, and so no correlation over distance and time."
    return [checks, curve, html.P(reason, className="note")]


def estimates_card(fit: Fit, job_id: str) -> html.Section:
    table = estimate_table(fit)
    daily = table[table["group"] == WEEKDAYS]
    contents: list[Any] = [_table("Estimates", table.drop(daily.index))]
    if len(daily):
        summary = html.Summary("Base rate and evening lift for each weekday")
        contents.append(html.Details([summary, _table("By weekday", daily)], className="fold"))
    if fit.constants:
        fixed = (
            f"{explain(name, fit.spec).label}: {number(x, 2)}" for name, x in fit.constants.items()
        )
        contents.append(html.P(f"Plugged in, not sampled. {'; '.join(fixed)}.", className="note"))
    return card(
        "Estimates",
        *contents,
        note="Beside each is its name in the exports and in the documentation.",
        actions=parts.download("CSV", f"fit/{job_id}/estimates.csv"),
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

    return parts.row(
        [estimate.meaning, html.Code(estimate.parameter), html.Small(estimate.unit)],
        [
            html.Span(number(estimate.mean), className="best"),
            f"{number(estimate.low)} to {number(estimate.high)}",
            judged(f"{estimate.ess:,.0f}", estimate.ess >= MIN_ESS, "too few"),
            judged(f"{estimate.r_hat:.3f}", estimate.r_hat <= MAX_R_HAT, "no"),
            number(estimate.inefficiency, 2),
        ],
    )
