"""The few things worth saying, across all types."""

from typing import Any

from dash import html

from crimeclock.weekly.leads import Counted, Lead
from crimeclock_frontend.briefing.weekly import SIGNS
from crimeclock_frontend.lookups.cases import cases_address
from crimeclock_frontend.lookups.operations import operations_address
from crimeclock_frontend.lookups.weekly import Standing, recent_operations
from crimeclock_frontend.shell import components
from crimeclock_frontend.shell.components import aria, count_link

_SHOWN = 6


def card(now: Standing, district: str | None) -> html.Section:
    items = [_item(now, lead) for lead in now.week.leads(district)]
    body: list[Any] = [html.Ol(items[:_SHOWN], className="round-leads")]
    if not items:
        so_far = " so far" if now.week.waiting else ""
        body = [html.P(f"Nothing{so_far} is beyond what turns up by chance.")]
    if rest := items[_SHOWN:]:
        more = [html.Summary(f"{len(rest)} more"), html.Ol(rest, className="round-leads")]
        body.append(html.Details(more, className="round-more"))
    for one, headline in recent_operations(now, district):
        link = html.A(one.name, href=operations_address(now.round.dataset.id, operation=one.id))
        body.append(html.P(["Operation ", link, f": {headline}"]))
    return components.card("What stands out", *body)


def _item(now: Standing, lead: Lead) -> html.Li:
    dataset, job = now.round.dataset, now.jobs.get(lead.type.name)

    def word(one: str | Counted) -> Any:
        if isinstance(one, str):
            return one
        return count_link(one.number, cases_address(dataset.id, one.query, dataset.version))

    headline = html.A(lead.headline, href=f"/week?fit={job.id}") if job else lead.headline
    caution = html.Span(f" {lead.caution}", className="note") if lead.caution else None
    return html.Li(
        [
            html.Span(SIGNS[lead.kind], className="round-sign", **aria(hidden="true")),
            html.Strong(headline),
            html.P([*map(word, lead.words), caution]),
        ],
        className=f"round-{lead.kind}",
    )
