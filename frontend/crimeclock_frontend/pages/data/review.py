"""An upload before it is imported: the reader's question or its report, and the corrections."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.options import ReadOptions
from crimeclock.incidents.places.reading import LONGITUDE_FIRST
from crimeclock.incidents.reader import Preview
from crimeclock.incidents.reporting.questions import Question
from crimeclock_frontend.pages.data import alternatives, choices, done, growth, settings
from crimeclock_frontend.pages.data.report import ROLE_NAMES, import_report
from crimeclock_frontend.pages.data.uploads import Upload, Uploads
from crimeclock_frontend.shell.components import aria, button, card, notice, page
from crimeclock_workers.store.weekly import Round
from crimeclock_workers.store.workspace import Workspace

_LONGEST_CELL = 40
_UNSEEN = {"className": "visually-hidden"}
_NO_CONTROL = (None, "data-token", choices.CHANGED)
_ROLE, _OPTION = ({f"data-{kind}": ALL} for kind in ("role", "option"))


def layout(token: str, upload: Upload) -> html.Div:
    adding = upload.base is not None
    projection = dmc.Select(
        id="data-projection",
        label="Search by name or by EPSG code",
        description="The publisher's notes name it, such as UTM zone 10N or Illinois East (ftUS).",
        searchable=True,
        limit=50,
        data=[],
        maw=520,
    )
    question = html.Section(
        [
            html.H2(id="data-question-title"),
            html.P(id="data-question-text", role="alert"),
            dmc.RadioGroup([], id="data-answer", label="Answer", labelProps=_UNSEEN),
            html.Div(projection, id="data-projection-box", hidden=True),
        ],
        id="data-question",
        className="card data-question",
        hidden=True,
    )
    report = card(
        "Import report",
        html.Div(id="data-report", className="stack"),
        note="Check that the map is your city, and that the quiet hours fall before dawn.",
    )
    corrections = card(
        "Columns",
        html.Div(id="data-preview"),
        *settings.controls(),
        html.Div(id="data-others"),
        note="Change any that the reader got wrong. House numbers are cut to the hundred block.",
    )
    return page(
        upload.title,
        "Nothing is stored until you import it. The uploaded file is then deleted.",
        html.Div(id="data-outcome"),
        html.Div(
            [
                question,
                html.Div(id="data-prospect"),
                html.Div(report, id="data-report-box", hidden=True),
                html.Div(corrections, id="data-columns-box", hidden=True),
            ],
            id="data-review",
            className="stack",
        ),
        dcc.Store(id="data-token", data=token),
        choices.store(),
        controls=[
            html.Span("Reading the file…", id="data-busy", className="note", role="status"),
            button("Discard", "data-discard"),
            button(
                "Add these rows" if adding else "Import",
                "data-import",
                primary=adding,
                disabled=True,
            ),
            button("Import and fit", "data-import-fit", primary=True, disabled=True, hidden=adding),
        ],
    )


def register(app: Dash, workspace: Workspace, uploads: Uploads) -> None:
    alternatives.register(app, uploads)
    outputs = {
        "question_hidden": Output("data-question", "hidden"),
        "title": Output("data-question-title", "children"),
        "text": Output("data-question-text", "children"),
        "answers": Output("data-answer", "children"),
        "answer": Output("data-answer", "value"),
        "projection_hidden": Output("data-projection-box", "hidden"),
        "projections": Output("data-projection", "data"),
        "projection": Output("data-projection", "value"),
        "report_hidden": Output("data-report-box", "hidden"),
        "report": Output("data-report", "children"),
        "cannot_import": Output("data-import", "disabled"),
        "cannot_fit": Output("data-import-fit", "disabled"),
        "prospect": Output("data-prospect", "children"),
        "others": Output("data-others", "children"),
        "columns_hidden": Output("data-columns-box", "hidden"),
        "preview": Output("data-preview", "children"),
        "rare_open": Output("data-rare", "open"),
        "role_choices": Output(_ROLE, "data"),
        "roles": Output(_ROLE, "value"),
        "option_choices": Output(_OPTION, "data"),
        "options": Output(_OPTION, "value"),
    }

    @app.callback(
        output=outputs,
        inputs={
            "token": Input("data-token", "data"),
            "choices": Input(choices.CHANGED, "data"),
            "answers": [Input("data-answer", "value"), Input("data-projection", "value")],
            "controls": [Input(_ROLE, "value"), Input(_OPTION, "value")],
        },
        running=[
            (Output("data-busy", "hidden"), False, True),
            (Output("data-review", "className"), "stack data-waiting", "stack"),
        ],
    )
    def review(token: str, **_: Any) -> dict[str, Any]:
        try:
            upload = uploads.get(token)
            with upload.lock:
                if len(ctx.triggered) == 1 and ctx.triggered_id not in _NO_CONTROL:
                    _apply(upload, ctx.triggered_id, ctx.triggered[0]["value"])
                outcome = upload.outcome()
                read = outcome if isinstance(outcome, Incidents) else None
                prospect = growth.prospect(workspace, token, upload, read)
                return _view(upload, outcome) | {"prospect": prospect}
        except InputError as error:
            return _view(Upload("", workspace.scratch), error) | {"prospect": None}

    @app.callback(
        Output("data-next", "data", allow_duplicate=True),
        Output("data-outcome", "children"),
        Input("data-import", "n_clicks"),
        Input("data-import-fit", "n_clicks"),
        Input("data-discard", "n_clicks"),
        State("data-token", "data"),
        State("address", "search"),
        prevent_initial_call=True,
    )
    def finish(_: int, __: int, ___: int, token: str, search: str) -> tuple[Any, Any]:
        query = dict(parse_qsl(search.lstrip("?")))
        try:
            if ctx.triggered_id == "data-discard":
                said, shown = "Discarded. Nothing was stored.", query.get("to") or query.get("from")
            else:
                upload = uploads.get(token)
                with upload.lock:
                    before = {dataset.id: dataset for dataset in workspace.datasets()}
                    dataset = growth.store(workspace, upload)
                if upload.base:
                    Round(workspace, dataset).begin()
                said, shown = growth.outcome(before.get(dataset.id), dataset), dataset.id
        except InputError as error:
            return no_update, notice(error.message, "danger")
        uploads.discard(token)
        if ctx.triggered_id == "data-import-fit":
            return f"/fit?dataset={shown}", None
        if query.get("back") == "/week" and shown:
            return f"/week?{urlencode({'dataset': shown})}", None
        return done.address_after(said, shown), None


def _apply(upload: Upload, control: Any, value: Any) -> None:
    if control in ("data-answer", "data-projection"):
        if value and isinstance(question := upload.outcome(), Question):
            upload.options = settings.with_option(upload.options, question.option, value)
    elif "data-role" in control:
        upload.options = settings.with_role(upload.options, control["data-role"], value)
    else:
        (option,) = control.values()
        upload.options = settings.with_option(upload.options, option, value)


def _view(upload: Upload, outcome: Incidents | InputError) -> dict[str, Any]:
    read = outcome if isinstance(outcome, Incidents) else None
    options, preview = upload.options, upload.preview or Preview([], [], [])
    roles = read.report.columns if read else preview.roles | dict(options.columns)
    roles = {role: name for role, name in roles.items() if name}
    asked = outcome.option if isinstance(outcome, Question) else None
    projected = asked == "crs" or options.crs not in (None, LONGITUDE_FIRST)
    role_order, option_order = (
        [next(iter(each["id"].values())) for each in group] for group in ctx.inputs_list[-2:]
    )
    return _question(outcome) | {
        "report_hidden": read is None,
        "report": read and _report(upload, read),
        "others": choices.other_columns(read),
        "cannot_import": read is None,
        "cannot_fit": read is None,
        "columns_hidden": not preview.names and options == ReadOptions() and asked != "encoding",
        "preview": _preview(preview, roles, read.report.stored if read else {}),
        "rare_open": settings.uses_rare_roles(roles) or no_update,
        "role_choices": [preview.names] * len(role_order),
        "roles": [roles.get(role) for role in role_order],
        "option_choices": [settings.choices(o, preview.parts, projected) for o in option_order],
        "options": [getattr(options, option) for option in option_order],
    }


def _report(upload: Upload, read: Incidents) -> list[Any]:
    points, switches = choices.points(upload, read), alternatives.controls(read)
    return import_report(read, "data-review-map", suspect=points, switches=switches)


def _question(outcome: Incidents | InputError) -> dict[str, Any]:
    question = outcome if isinstance(outcome, Question) else None
    text = outcome.message if isinstance(outcome, InputError) else ""
    answers = question.choices if question else {}
    needs_projection = question is not None and question.option == "crs"
    if question and not (answers or needs_projection):
        text += " You can change how it is read under Columns, below."
    radios = [dmc.Radio(value=value, label=label) for value, label in answers.items()]
    return {
        "question_hidden": isinstance(outcome, Incidents),
        "title": "One question" if question and "?" in text else "This file cannot be used",
        "text": text,
        "answers": html.Div(radios, className="data-answers"),
        "answer": None,
        "projection_hidden": not needs_projection,
        "projections": settings.choices("crs", [], needs_projection),
        "projection": None,
    }


def _preview(preview: Preview, roles: Mapping[str, str], stored: Iterable[str]) -> html.Div:
    """The first rows, with the columns that will be stored in front."""
    used = {name: ROLE_NAMES[role] for role, name in roles.items() if name in preview.names}
    used |= {name: "For filters" for name in stored if name in preview.names and name not in used}
    order = [preview.names.index(name) for name in dict.fromkeys([*used, *preview.names])]
    styles = ["data-used" if preview.names[at] in used else None for at in order]
    head = [
        html.Th([html.Small(used.get(name, "Not stored" if used else "")), name], className=style)
        for at, style in zip(order, styles, strict=True)
        for name in [preview.names[at]]
    ]
    rows = [
        html.Tr(
            [
                html.Td(row[at][:_LONGEST_CELL], className=style)
                for at, style in zip(order, styles, strict=True)
            ]
        )
        for row in preview.rows
    ]
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="table")
    return html.Div(
        table, className="data-preview", tabIndex="0", role="region", **aria(label="First rows")
    )
