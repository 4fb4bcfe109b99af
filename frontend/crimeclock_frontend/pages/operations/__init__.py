"""Operations: did sending officers somewhere work, and did crime just move?"""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.operations.result import Tally
from crimeclock.operations.words import NO_CAUSE, Evaluation, Ranged
from crimeclock_frontend.figures.operations import covers, operation_weeks
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.lookups.cases import cases_address
from crimeclock_frontend.lookups.operations import (
    Operation,
    delete_operation,
    evaluation,
    find_operation,
    operations,
    operations_address,
)
from crimeclock_frontend.pages import parts
from crimeclock_frontend.pages.operations import form
from crimeclock_frontend.pages.operations.ground import ground_scene
from crimeclock_frontend.shell.components import (
    THEME,
    aria,
    badge,
    button,
    card,
    count_link,
    empty_state,
    notice,
    page,
    widget,
)
from crimeclock_frontend.shell.fits import choose_dataset, simulated_badge
from crimeclock_frontend.shell.labels import dataset_options, day
from crimeclock_workers.store.records import DatasetRecord
from crimeclock_workers.store.workspace import Workspace

_PURPOSE = "Whether sending officers somewhere worked, and whether crime just moved."


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    if (dataset := choose_dataset(workspace, query)) is None:
        return empty_state("There are no incidents yet", _PURPOSE, "Add a file", "/data")
    if "new" in query:
        return form.layout(workspace, dataset, None)
    if "operation" not in query:
        return _listing(workspace, dataset, query.get("deleted"))
    operation = find_operation(workspace, dataset.id, query["operation"])
    if "edit" in query:
        return form.layout(workspace, dataset, operation)
    return _reading(workspace, dataset, operation)


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("operation-chart", "children"),
        Input(THEME, "data"),
        State("operation-shown", "data"),
    )
    def draw(theme: str | None, shown: list[str]) -> Any:
        try:
            result = evaluation(workspace.city(shown[0]), find_operation(workspace, *shown))
        except InputError:  # the page says why
            return None
        figure = operation_weeks(result, theme or "light")
        every_week = cases_address(shown[0], replace(result.area.query, gaps=()))
        return parts.chart(figure, "operation", cases=every_week, private=result.weeks_withheld)

    @app.callback(
        Output("operation-outcome", "children"),
        Input("operation-delete", "n_clicks"),
        State("operation-shown", "data"),
        prevent_initial_call=True,
    )
    def delete(_: int, shown: list[str]) -> Any:
        try:
            name = find_operation(workspace, *shown).name
            delete_operation(workspace, *shown)
        except InputError as error:
            return notice(error.message, "danger")
        address = operations_address(shown[0], deleted=name)
        return widget("go_to", "operation-deleted", {"address": address}, hidden=True)

    app.clientside_callback(
        "(dataset) => { location.search = new URLSearchParams({ dataset }); }",
        Input("operation-dataset", "value"),
        prevent_initial_call=True,
    )
    form.register(app, workspace)


def _listing(workspace: Workspace, dataset: DatasetRecord, deleted: str | None) -> Any:
    city, new = workspace.city(dataset.id), operations_address(dataset.id, new="1")
    cards = [_card(city, dataset, one) for one in operations(workspace, dataset.id)]
    datasets = workspace.datasets()
    picker = dmc.Select(
        id="operation-dataset",
        data=dataset_options(datasets),
        value=dataset.id,
        allowDeselect=False,
        className="fit-picker",
        **aria(label="Data set"),
    )
    advice = (
        "Add one that is over, to see what it changed. Or add one that is planned, to see whether "
        "its area and length could show an effect."
    )
    return page(
        "Operations",
        f"{_PURPOSE} Read from {dataset.name}, as recorded up to {day(dataset.period[1])}.",
        notice(f"“{deleted}” was deleted.", "good") if deleted else None,
        html.Div(cards, className="operation-cards")
        if cards
        else empty_state("No operations yet", advice),
        controls=[
            simulated_badge() if dataset.simulated else None,
            picker if len(datasets) > 1 else None,
            html.A("New operation", href=new, className="button primary"),
        ],
    )


def _card(city: City, dataset: DatasetRecord, operation: Operation) -> html.Section:
    link = html.A(operation.name, href=operations_address(dataset.id, operation=operation.id))
    try:
        result = evaluation(city, operation)
        body = [html.P(covers(result), className="note"), _headline(result, html.P)]
    except InputError as error:
        body = [notice(error.message, "warning")]
    return html.Section([html.H2(link), *body], className="card")


def _reading(workspace: Workspace, dataset: DatasetRecord, operation: Operation) -> Any:
    city, address = workspace.city(dataset.id), operations_address(dataset.id)
    edit = operations_address(dataset.id, operation=operation.id, edit="1")
    controls = [
        simulated_badge() if dataset.simulated else None,
        html.A("All operations", href=address, className="button quiet"),
        html.A("Change", href=edit, className="button"),
    ]
    try:
        result = evaluation(city, operation)
    except InputError as error:
        lede = f"{operation.kind.crime_type} · {dates((operation.first, operation.last))}"
        body: list[Any] = [notice(error.message, "warning"), html.Div(id="operation-chart")]
    else:
        lede, body = covers(result), _sections(city, dataset, result)
        printed = f"/download/operation/{dataset.id}/{operation.id}.html?view=1"
        controls.append(
            html.A("Page to print", href=printed, target="_blank", className="button primary")
        )
    confirmation = [
        html.P(f"This deletes “{operation.name}”, and no incidents. It cannot be undone."),
        button("Delete for good", "operation-delete"),
    ]
    removal = [
        html.Summary("Delete this operation"),
        html.Div(confirmation, className="data-confirm"),
    ]
    return page(
        operation.name,
        lede,
        *body,
        html.Details([*removal, html.Div(id="operation-outcome")], className="fold"),
        dcc.Store(id="operation-shown", data=[dataset.id, operation.id]),
        controls=controls,
    )


def _sections(city: City, dataset: DatasetRecord, result: Evaluation) -> list[Any]:
    (_, opening), *findings = result.findings.items()
    verdict = html.Div([_headline(result, html.H2), html.P(opening)], className="stack")
    table = None if result.stage == "planned" else _table(dataset, result)
    dotted = table is not None
    cases = city.cases((result.both or result.area).query).dropna(subset="lon")
    scene = ground_scene(
        city,
        dataset,
        covers(result),
        [tally.outline for tally in (result.area, result.ring) if tally],
        cases[["lon", "lat"]] if dotted else None,
        result.sensitive,
        result.notes[-1:],
    )
    ground = card(
        "The area and its ring" if result.ring else "The area",
        widget("operation_map", "operation-map", scene),
        note="Dots are the incidents recorded during the operation." if dotted else None,
    )
    said = [html.Div([html.H3(heading), html.P(text)]) for heading, text in findings]
    return [
        html.Section([verdict, table], id="operation-verdict", className="card"),
        *(notice(text, "warning") for text in result.notes[:-1]),
        html.Div([html.Div(id="operation-chart"), ground], className="operation-views"),
        html.Section(said, className="card operation-findings"),
        html.P(f"{NO_CAUSE} {result.notes[-1]}", className="note"),
    ]


def _headline(result: Evaluation, tag: Any) -> Any:
    marks = {"planned": "Not begun", "provisional": f"Provisional until {day(result.last)}"}
    mark = badge(marks[result.stage], "warning") if result.stage in marks else None
    return tag([result.headline, mark], className="operation-headline")


def _table(dataset: DatasetRecord, result: Evaluation) -> html.Div:
    def link(count: int, tally: Tally, before: bool = False) -> html.A:
        query = tally.earlier if before else tally.query
        return count_link(count, cases_address(dataset.id, query, dataset.version))

    def ranged(each: Ranged) -> list[Any]:
        return [each.figure, html.Small(each.range)]

    rows = [
        parts.row(
            row.name,
            [
                link(row.tally.before, row.tally, before=True),
                link(row.tally.observed, row.tally),
                *map(ranged, (row.anyway, row.prevented, row.change)),
                row.tally.verdict.capitalize(),
            ],
        )
        for row in result.rows
    ]
    heads = {"Where": "", "Before": "as many days", "Recorded": "", "Expected anyway": "90% range"}
    heads |= dict.fromkeys(("Prevented", "Change", "Verdict"), "")
    return parts.table("The figures", heads, [html.Tbody(rows)])
