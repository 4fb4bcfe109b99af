"""The overview's tables: the sheet, types by district, and staffing."""

from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import html

from crimeclock.days import Span
from crimeclock.study.naming import district_label
from crimeclock.weekly.followed import Followed
from crimeclock.weekly.foretold import Range
from crimeclock.weekly.sheet import Figure
from crimeclock_frontend.figures.text import count, span
from crimeclock_frontend.lookups.cases import cases_address
from crimeclock_frontend.lookups.weekly import Standing
from crimeclock_frontend.pages import parts
from crimeclock_frontend.shell.components import aria, card, count_link

_SPANS = {"7 days": "7 days", "28 days": "28 days", "year": "Year to date"}
_MARKS = {"up": "Up beyond this series' own noise", "down": "Down beyond this series' own noise"}


def sheet_card(choices: Any) -> html.Section:
    return card(
        "The sheet",
        html.Div(id="round-sheet"),
        choices,
        note="A count opens its cases, and a type its own view. ▲ and ▼ mark changes beyond noise.",
        actions=html.Div(id="round-files"),
    )


def districts_card(chosen: str | None, hidden: bool) -> html.Div:
    spans = dmc.SegmentedControl(
        id="round-span",
        data=[{"value": name, "label": label} for name, label in _SPANS.items()],
        value=chosen if chosen in _SPANS else "28 days",
        size="xs",
        **aria(label="Span"),
    )
    return html.Div(
        card("By district", html.Div(id="round-districts"), actions=spans), hidden=hidden
    )


def staffing_card(choices: Any) -> html.Section:
    return card("Staffing next week", html.Div(id="round-staffing", className="stack"), choices)


def sheet(now: Standing, district: str | None) -> Any:
    week, columns = now.week, now.week.sheet.columns
    if not (types := week.sheet.types):
        return html.P("No crime type is followed. Choose some below.")
    foretold = any(week.beforehand(one) for one in types)
    ahead = week.has_forecasts or bool(week.waiting)
    groups: list[Any] = [html.Td()]
    heads = [html.Th("Crime type", scope="col")]

    def add_group(title: str, days: Span, names: list[str]) -> None:
        label: list[Any] = [title, html.Small(span(*days))]
        groups.append(html.Th(label, scope="colgroup", colSpan=len(names), className="first"))
        heads.extend(html.Th(x, scope="col", className=_look(at)) for at, x in enumerate(names))

    for column in columns:
        before = ["Expected"] * (foretold and column is columns[0])
        add_group(column.title, column.now, [*column.heads, "Change", *before])
    if ahead:
        add_group("Next week", week.next_days, ["Expect", "90% range"])

    def row(one: Followed) -> html.Tr:
        cells: list[Any] = [html.Th(_own_view(now, one), scope="row")]
        for at, figure in enumerate(week.sheet.line(one, district)):
            cells += [
                html.Td(_count(now, figure), className=_look(0)),
                html.Td(_count(now, figure, before=True), className="number then"),
                html.Td(_change(figure), className="number then"),
            ]
            if foretold and not at:
                cells.append(
                    html.Td(_range(week.beforehand(one, district)), className="number then")
                )
        if ahead:
            coming = week.coming(one, district)
            expected = (
                count(coming.expected) if coming else "…" if one.name in week.waiting else "–"
            )
            why = week.without.get(one.name)
            cells.append(html.Td(expected, className=_look(0), title=why))
            cells.append(html.Td(_range(coming), className="number then"))
        return html.Tr(cells, className="total" if one.is_total(types) else None)

    head = html.Thead([html.Tr(groups, className="groups"), html.Tr(heads)])
    table = html.Table([head, html.Tbody(list(map(row, types)))], className="table")
    label = aria(label=f"The sheet for {district_label(district or 'the whole city')}")
    return html.Div(table, className="table-box round-sheet", role="group", tabIndex="0", **label)


def districts(now: Standing, span_name: str) -> html.Div | None:
    sheet, dataset = now.week.sheet, now.round.dataset
    at = list(_SPANS).index(span_name) if span_name in _SPANS else 1

    def row(name: str) -> html.Tr:
        view = {"dataset": dataset.id, "district": name}
        view |= {"to": str(sheet.to)} if sheet.to != dataset.period[1] else {}
        figures = [sheet.line(one, name)[at] for one in sheet.types]
        cells = [[html.Span(_count(now, x)), html.Small(_change(x))] for x in figures]
        return parts.row(html.A(district_label(name), href=f"/week?{urlencode(view)}"), cells)

    if not sheet.types:
        return None
    heads = {"District ": "", **{one.name: "" for one in sheet.types}}
    rows = [row(one.name) for one in sheet.districts]
    return parts.table("Crime types by district", heads, [html.Tbody(rows)])


def staffing(now: Standing, district: str | None) -> list[Any]:
    week, plan = now.week, now.week.staffing
    if plan is None:
        why = "No type that counts for staffing has a forecast."
        if week.waiting:
            why = "This appears as the forecasts come in."
        elif week.sheet.to != now.round.dataset.period[1]:
            why = "Staffing is for the week after the records end. Clear the date to see it."
        return [html.P(why, className="note")]

    def cell(expected: float, hours: int | None) -> Any:
        return count(expected) if hours is None else [f"{hours:,} h", html.Small(count(expected))]

    rows = {
        name: parts.row(district_label(name or "Whole city"), [cell(*one) for one in cells])
        for name, cells in plan.lines()
        if not district or name in (district, None)
    }
    total = rows.pop(None)
    heads = {"District ": "", **dict(plan.heads)}
    what = (
        plan.measure if plan.hours is None else f"Patrol hours, beside the {plan.measure.lower()}"
    )
    left = [name for name in week.waiting if week.weights[name]]
    note = f"{what}, {span(*week.next_days)}: {plan.covers}."
    note += f" Still to come: {', '.join(left)}." if left else ""
    bodies = [html.Tbody(list(rows.values())), html.Tfoot(total)]
    return [html.P(note, className="note"), parts.table("Staffing", heads, bodies)]


def _look(place: int) -> str:
    return "number" if place else "number first"


def _own_view(now: Standing, one: Followed) -> Any:
    job = now.jobs.get(one.name)
    return html.A(one.name, href=f"/week?fit={job.id}") if job else one.name


def _count(now: Standing, figure: Figure, before: bool = False) -> Any:
    number, days = (figure.before, figure.column.before) if before else (figure.now, None)
    if number is None:
        return "–"
    dataset = now.round.dataset
    link = count_link(number, cases_address(dataset.id, figure.query(days), dataset.version))
    short = html.Span("†", title="Some days are missing, or look short of reports")
    return [short, link] if figure.short[before] else link


def _change(figure: Figure) -> Any:
    if figure.mark is None:
        return figure.change_text
    return html.Span(
        figure.change_text, className=f"round-{figure.mark}", title=_MARKS[figure.mark]
    )


def _range(one: Range | None) -> str:
    return f"{one.low:,}–{one.high:,}" if one else ""
