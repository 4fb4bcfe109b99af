"""The form's controls. The one for the field `name` of `Form` has the id `fit-name`."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from crimeclock.city.districts import District
from crimeclock.incidents import Incidents
from crimeclock.models import MODELS
from crimeclock_frontend.lookups.filters import Filter
from crimeclock_frontend.pages.fit.form import Form
from crimeclock_frontend.pages.fit.uploads import layer_controls, region_controls
from crimeclock_frontend.shell.components import aria, date_box, model_label, widget
from crimeclock_workers.store.naming import offered_types

PRIOR_LABELS = {
    "sigma2": "Variance",
    "phi_s": "Decay over distance",
    "phi_t": "Decay over time",
    "gamma": "Nonseparability",
    "beta": "Landmark effect",
    "rates": "Weekday rates",
}


def main_controls(
    form: Form,
    incidents: Incidents,
    districts: Sequence[District],
    filters: html.Div,
    has_groups: bool,
) -> list[Any]:
    first, last = incidents.period
    marks = [mark.model_dump() for mark in form.landmarks]
    dates = _row(
        _date(form, "start", "From", incidents, str(first)),
        _date(form, "end", "To", incidents, str(last)),
    )
    narrowed = form.start or form.end or form.filter != Filter() or has_groups
    return [
        _crime_type(form, incidents),
        _region(form, districts),
        _group(
            "Landmarks",
            widget("fit_page/landmarks", "fit-landmark-list", {"marks": marks}),
            dcc.Store(id="fit-landmarks", data=marks),
        ),
        _models(form),
        _shown_for("covariance", _covariance(form)),
        html.Details(
            [html.Summary("Dates and filters"), html.Div([dates, filters], className="stack")],
            className="fold",
            open=bool(narrowed),
        ),
    ]


def advanced_controls(form: Form, incidents: Incidents) -> html.Details:
    tests = {
        "auto": "Half at random, only when comparing",
        "random": "A random share",
        "later": "A later period",
    }
    repeats = {"preset": "As the preset does", "merge": "Count once", "keep": "Count every row"}
    priors = [
        dmc.TextInput(
            label=label,
            placeholder="From the preset",
            debounce=True,
            **_bound(form, f"prior_{name}"),
        )
        for name, label in PRIOR_LABELS.items()
    ]
    examples = "Not for the street model. Write uniform(0, 3), lognormal(0.5, 1.5) or normal(10)."
    sections = [
        _number(form, "cell_size", "Cell size", " m", placeholder="Automatic", debounce=False),
        _select(form, "test", "Incidents held out for testing", tests),
        _shown_for("test-random", _number(form, "holdout", "Share held out", "%")),
        _shown_for("test-later", _date(form, "test_from", "Test from", incidents, "YYYY-MM-DD")),
        _row(
            _select(form, "preset", "Preset", {"default": "Recommended", "paper": "The paper's"}),
            _select(form, "repeats", "Rows of one incident", repeats),
        ),
        html.Div(_clock(form, incidents), className="stack", hidden=not incidents.has_times),
        html.H3("Street-scale model"),
        dmc.Checkbox(
            id="fit-other_crimes",
            checked=form.other_crimes,
            label="Learn from where the file's other crime types occur",
        ),
        *layer_controls(form),
        html.H3("Priors"),
        html.P(examples, className="note"),
        *[_row(*priors[index : index + 2]) for index in range(0, len(priors), 2)],
        html.H3("Sampling"),
        _row(_number(form, "seed", "Random seed"), _number(form, "max_rounds", "Most rounds")),
    ]
    body = html.Div(sections, className="stack advanced")
    return html.Details([html.Summary("Advanced"), body], className="fold")


def _clock(form: Form, incidents: Incidents) -> list[Any]:
    spread = dmc.Checkbox(
        id="fit-aoristic",
        checked=form.aoristic,
        label="Spread each incident between its from and to times",
    )
    return [
        html.H3("The clock"),
        html.Div(spread, hidden=not incidents.has_windows),
        _row(
            _number(form, "day_start", "The day starts at", " h"),
            _number(form, "slot_minutes", "Time slots of", " min", placeholder="Automatic"),
        ),
        _row(
            _number(form, "evening_start", "Evening from", " h"),
            _number(form, "evening_end", "Evening until", " h"),
        ),
    ]


def _crime_type(form: Form, incidents: Incidents) -> html.Div:
    pools = [
        html.Button(label, id={"pool": label}, className="button small")
        for label, pool in offered_types(incidents).items()
        if len(pool) > 1  # any other is one pick in the box
    ]
    categories = dmc.MultiSelect(
        label="Crime type",
        placeholder="All incidents, or pick one or more",
        data=list(incidents.categories),
        searchable=True,
        limit=200,
        nothingFoundMessage="No such category",
        **_bound(form, "categories"),
    )
    return html.Div([categories, html.Div(pools, className="controls")], className="group")


def _region(form: Form, districts: Sequence[District]) -> html.Div:
    kinds = {"whole": "Whole city", "districts": "Districts", "box": "Box", "file": "File"}
    chooser = dmc.MultiSelect(
        data=[district.name for district in districts],
        placeholder="Choose districts",
        searchable=True,
        **aria(label="Districts to fit"),
        **_bound(form, "districts"),
    )
    none = html.P(
        [
            "This data set has no districts. Add them on the ",
            html.A("Data page", href="/data"),
            ".",
        ],
        className="note",
    )
    box = dmc.TextInput(
        placeholder="West, south, east, north",
        debounce=True,
        **aria(label="Box: west, south, east, north"),
        **_bound(form, "box"),
    )
    return _group(
        "Region",
        dmc.SegmentedControl(data=_options(kinds), fullWidth=True, **_bound(form, "region")),
        _shown_for(
            "region-districts", html.Div(chooser, hidden=not districts), None if districts else none
        ),
        _shown_for("region-box", box),
        _shown_for("region-file", *region_controls(form)),
    )


def _models(form: Form) -> dmc.CheckboxGroup:
    ours = [name for name, model in MODELS.items() if not model.from_paper]
    papers = [name for name, model in MODELS.items() if model.from_paper]
    return dmc.CheckboxGroup(
        [
            html.Div([_model_choice(model) for model in ours], className="model-choices own"),
            _group(
                "The models of Shirota and Gelfand's paper",
                html.Div([_model_choice(model) for model in papers], className="model-choices"),
            ),
        ],
        label="Model",
        **_bound(form, "models"),
    )


def _covariance(form: Form) -> html.Div:
    in_space = {"exponential": "Exponential", "matern32": "Matérn 3/2"}
    in_time = {"cauchy": "Generalised Cauchy", "powered-exponential": "Powered exponential"}
    return _group(
        "Covariance form",
        _row(
            _select(form, "space_family", "Over distance", in_space),
            _select(form, "time_family", "Round the clock", in_time),
        ),
        _row(_number(form, "alpha", "Shape (alpha), up to 1"), _number(form, "tau", "Tail (tau)")),
    )


def _model_choice(model: str) -> dmc.Checkbox:
    return dmc.Checkbox(value=model, label=model_label(model), description=MODELS[model].note)


def _bound(form: Form, name: str) -> dict[str, Any]:
    return {"id": f"fit-{name}", "value": getattr(form, name)}


def _options(labels: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def _select(form: Form, name: str, label: str, labels: Mapping[str, str]) -> dmc.Select:
    return dmc.Select(label=label, data=_options(labels), allowDeselect=False, **_bound(form, name))


def _number(form: Form, name: str, label: str, unit: str = "", **props: Any) -> dmc.NumberInput:
    props = {"debounce": True, "hideControls": True, "allowNegative": False} | props
    return dmc.NumberInput(label=label, suffix=unit, **props, **_bound(form, name))


def _date(form: Form, name: str, label: str, incidents: Incidents, hint: str) -> dmc.TextInput:
    return date_box(f"fit-{name}", label, getattr(form, name), incidents.period, hint)


def _row(*children: Any) -> html.Div:
    return html.Div(list(children), className="form-row")


def _group(title: str, *children: Any) -> html.Div:
    heading = html.Span(title, className="group-title")
    return html.Div([heading, *children], className="group", role="group", **aria(label=title))


def _shown_for(choice: str, *children: Any) -> html.Div:
    """Hidden by the style sheet until the form's class names `choice`."""
    return html.Div(list(children), className=f"group only for-{choice}")
