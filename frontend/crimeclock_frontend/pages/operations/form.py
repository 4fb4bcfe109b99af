"""Adding or changing an operation. The form says what could be seen, and never the verdict:
an area that is redrawn until it shows a fall shows nothing."""

import json
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import timedelta
from functools import cached_property
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from crimeclock.answers.planning import USUAL_CELLS
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.days import hour_label
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock.operations.evaluate import RING, parse_day
from crimeclock.operations.ground import Ring, area_of
from crimeclock.results.exports.selection import parse_hours
from crimeclock.units import Units, units_at
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.filters import crime_types
from crimeclock_frontend.lookups.operations import (
    Operation,
    evaluation,
    find_operation,
    keep_operation,
    operations_address,
)
from crimeclock_frontend.pages.fit.shelf import shelve, shelved
from crimeclock_frontend.pages.operations.ground import drawn_shape, ground_scene, planned_shape
from crimeclock_frontend.shell.components import aria, button, date_box, notice, page, widget
from crimeclock_frontend.shell.labels import day, fit_options
from crimeclock_workers.store.records import DatasetRecord, tidy_name
from crimeclock_workers.store.workspace import Workspace

_SOURCES = {"drawn": "Draw", "districts": "Districts", "file": "A file", "plan": "A plan"}
_USUAL_DAYS = 84
_DRAWING = "Click its corners on the map. Several areas are judged as one."


@dataclass(frozen=True)
class Entries:
    """Each is the `value` of the control `operation-NAME`, or the `data` of that store."""

    types: list[str]
    first: str
    last: str
    hours: str
    ring: float | str | None
    source: str
    districts: list[str]
    fit: str | None
    places: int | str | None
    corners: list[list[list[float]]]
    file: str


_STORES = ("corners", "file")
_WIRES = {
    one.name: (f"operation-{one.name}", "data" if one.name in _STORES else "value")
    for one in fields(Entries)
}


@dataclass(frozen=True)
class Draft:
    """What the entries ask for. `old` is the operation that they change."""

    workspace: Workspace
    dataset: DatasetRecord
    old: Operation | None
    entries: Entries

    @cached_property
    def city(self) -> City:
        return self.workspace.city(self.dataset.id)

    @property
    def kind(self) -> CrimeType:
        known, names = _offered(self.workspace, self.dataset, self.old), self.entries.types
        if not names or not set(names) <= known.keys():
            raise InputError("Choose the crime types that the operation is meant to change.")
        kinds = [CrimeType.of(known[name]) for name in names]
        kind = kinds[0]
        if len(kinds) > 1:
            if narrowed := [one.crime_type for one in kinds if one.filters]:
                raise InputError(
                    f"{narrowed[0]} has filters, so it cannot be pooled. Choose it alone."
                )
            pools = [one.categories for one in kinds]
            kind = CrimeType(categories=sum(pools, ()) if all(pools) else ())
        hours = parse_hours(self.entries.hours.strip())
        return (
            kind.model_copy(update={"hours": hours, "group": None})
            if hours and hours != kind.hours
            else kind
        )

    @property
    def ring(self) -> float:
        """A width that was not touched stays as it was, whatever its rounding on the page."""
        units, usual = _units(self.city), self.old.ring if self.old else RING
        given = float(self.entries.ring or 0)
        return usual if given == round(usual / units.short_metres) else given * units.short_metres

    @cached_property
    def shape(self) -> BaseGeometry | None:
        """None for districts, which are kept by name."""
        entries = self.entries
        if entries.source == "districts":
            if not entries.districts:
                raise InputError("Choose a district, or click one on the map.")
            return None
        if entries.source == "kept" and self.old and self.old.shape:
            return area_of(self.old.shape).geometry
        if entries.source == "file":
            if not entries.file:
                raise InputError("Choose a file of the area's shapes.")
            return shelved(entries.file).area
        return self._planned() if entries.source == "plan" else drawn_shape(entries.corners)

    def operation(self, name: str = "") -> Operation:
        shape, entries = self.shape, self.entries
        if not (entries.first and entries.last):
            raise InputError("Give the first and the last day.")
        made = Operation(
            name=name,
            kind=self.kind,
            first=parse_day(entries.first),
            last=parse_day(entries.last),
            shape=shape and mapping(shape),
            districts=() if shape else tuple(entries.districts),
            ring=self.ring,
        )
        return made.model_copy(update={"id": self.old.id}) if self.old else made

    def scene(self) -> dict[str, Any]:
        """The crime type's last year is dotted in, to draw by."""
        city, shapes, points, private = self.city, [], None, False
        with suppress(InputError):
            area = area_of(self.shape) if self.shape else city.district(self.entries.districts)
            shapes = [area.geometry, *([Ring(area, self.ring).geometry] if self.ring else [])]
        with suppress(InputError):
            year = Query(self.kind, first=self.dataset.period[1] - timedelta(364))
            points = city.cases(year)[["lon", "lat"]].dropna()
            private = city.is_sensitive(self.kind)
        scene = ground_scene(
            city, self.dataset, "The area", shapes, points, private, close_up=False
        )
        return scene | {"source": self.entries.source, "chosen": self.entries.districts}

    def _planned(self) -> BaseGeometry:
        if not self.entries.fit or not self.entries.places:
            raise InputError("Choose a fit, and how many of its busiest places to take.")
        fit = viewable_fit(self.workspace, self.entries.fit)
        if self.entries.first and fit.study.period[1] >= parse_day(self.entries.first):
            raise InputError(
                f"This fit has seen incidents up to {day(fit.study.period[1])}, so its places were "
                "picked by the operation's own outcome. Choose a fit that ends before the first "
                "day, or the file of the plan that was used."
            )
        return planned_shape(fit, self.kind, int(self.entries.places))


def layout(workspace: Workspace, dataset: DatasetRecord, old: Operation | None) -> Any:
    city, known = workspace.city(dataset.id), _offered(workspace, dataset, old)
    units, tomorrow = _units(city), dataset.period[1] + timedelta(1)
    first, last = (
        (old.first, old.last) if old else (tomorrow, tomorrow + timedelta(_USUAL_DAYS - 1))
    )
    days = dataset.period[0], max(last, tomorrow + timedelta(730))
    sources = ({"kept": "As it is"} if old and old.shape else {}) | _SOURCES
    source = "districts" if old and old.districts else next(iter(sources))
    hours = old.kind.hours if old else None
    jobs = [job for job in workspace.jobs() if job.dataset_id == dataset.id and job.state == "done"]
    controls = [
        dmc.TextInput(id="operation-name", label="Name", value=old.name if old else ""),
        dmc.MultiSelect(
            id="operation-types",
            label="Crime types",
            data=list(known),
            value=[next(iter(known))] if old else [],
            searchable=True,
        ),
        _row(
            date_box("operation-first", "First day", str(first), days),
            date_box("operation-last", "Last day", str(last), days),
        ),
        html.Div(
            [
                html.Span("Area", className="group-title"),
                dmc.SegmentedControl(
                    id="operation-source",
                    data=[{"value": key, "label": label} for key, label in sources.items()],
                    value=source,
                    **aria(label="Area"),
                ),
                html.P(_DRAWING, className="note only for-drawn"),
                dmc.MultiSelect(
                    id="operation-districts",
                    data=[each.name for each in city.districts],
                    value=list(old.districts) if old else [],
                    placeholder="Choose, or click the map" if city.districts else "There are none",
                    className="only for-districts",
                    **aria(label="Districts"),
                ),
                html.Div(_upload(), className="only for-file"),
                html.Div(_plan(fit_options(jobs)), className="only for-plan"),
            ],
            id="operation-where",
            className=f"group {source}",
        ),
        _row(
            dmc.TextInput(
                id="operation-hours",
                label="Hours",
                placeholder="All day, or such as 20-4",
                value="-".join(map(hour_label, hours or ())),
                debounce=True,
            ),
            _number(
                "ring",
                f"Ring round it, {units.short}",
                round((old.ring if old else RING) / units.short_metres),
            ),
        ),
        html.Div(id="operation-outlook", role="status"),
        html.Div(
            [
                button("Save and read it", "operation-save", primary=True),
                html.A("Cancel", href=operations_address(dataset.id), className="button quiet"),
            ],
            className="controls",
        ),
        html.Div(id="operation-saved"),
    ]
    beside = html.Div(widget("operation_map", "operation-map", None), className="card fit-beside")
    return page(
        f"Change {old.name}" if old else "New operation",
        f"In {dataset.name}, which runs to {day(dataset.period[1])}. For later dates, this says "
        "what size of fall could be seen.",
        html.Div([html.Div(controls, className="card"), beside], className="fit-desk"),
        dcc.Store(id="operation-corners", data=[]),
        dcc.Store(id="operation-file", data=""),
        dcc.Store(id="operation-subject", data=[dataset.id, old and old.id]),
    )


def register(app: Dash, workspace: Workspace) -> None:
    def draft(subject: list[str], entries: dict[str, Any]) -> Draft:
        old = find_operation(workspace, *subject) if subject[1] else None
        return Draft(workspace, workspace.dataset(subject[0]), old, Entries(**entries))

    subject = State("operation-subject", "data")

    @app.callback(
        output=[Output("operation-map", "data-config"), Output("operation-outlook", "children")],
        inputs=[{name: Input(*wire) for name, wire in _WIRES.items()}, subject],
    )
    def preview(entries: dict[str, Any], subject: list[str]) -> Any:
        scene: Any = no_update
        try:
            asked = draft(subject, entries)
            scene = json.dumps(asked.scene(), default=float)
            result = evaluation(asked.city, asked.operation())
        except InputError as error:
            return scene, notice(error.message)
        return scene, notice(result.outlook, "good" if result.could_show else "warning")

    @app.callback(
        output=Output("operation-saved", "children"),
        inputs=[
            Input("operation-save", "n_clicks"),
            State("operation-name", "value"),
            {name: State(*wire) for name, wire in _WIRES.items()},
            subject,
        ],
        prevent_initial_call=True,
    )
    def save(_: int, name: str, entries: dict[str, Any], subject: list[str]) -> Any:
        try:
            asked = draft(subject, entries)
            made = asked.operation()
            evaluation(asked.city, made)  # refuses what cannot be read
            usual = f"{made.kind.crime_type} from {day(made.first)}"
            made = made.model_copy(update={"name": tidy_name(name.strip() or usual)})
            keep_operation(workspace, asked.dataset.id, made)
        except InputError as error:
            return notice(error.message, "danger")
        address = operations_address(asked.dataset.id, operation=made.id)
        return widget("go_to", "operation-kept", {"address": address}, hidden=True)

    @app.callback(
        Output("operation-file", "data"),
        Output("operation-file-note", "children"),
        Input("operation-upload", "contents"),
        State("operation-upload", "filename"),
        prevent_initial_call=True,
    )
    def take_file(contents: str, filename: str) -> tuple[str, Any]:
        try:
            return shelve(contents, filename), f"Using {filename}"
        except InputError as error:
            return "", notice(error.message, "danger")

    app.clientside_callback(
        "(source) => `group ${source}`",
        Output("operation-where", "className"),
        Input("operation-source", "value"),
    )


def _offered(
    workspace: Workspace, dataset: DatasetRecord, old: Operation | None
) -> dict[str, CrimeType]:
    """That of an operation being changed comes first, without the hours, which have a field."""
    known = {
        name: kind
        for name, kind in crime_types(workspace, dataset.id).items()
        if not (isinstance(kind, Group) and kind.scoped)  # with dates or districts of its own
    }
    if old is None:
        return known
    own = old.kind if old.kind.group else old.kind.model_copy(update={"hours": None})
    return {own.crime_type: own} | known | {own.crime_type: own}


def _units(city: City) -> Units:
    return units_at(*city.region.centroid.coords[0])


def _row(*controls: Any) -> html.Div:
    return html.Div(list(controls), className="form-row")


def _number(name: str, label: str, value: int) -> dmc.NumberInput:
    whole: dict[str, Any] = {"allowNegative": False, "allowDecimal": False, "hideControls": True}
    return dmc.NumberInput(id=f"operation-{name}", label=label, value=value, debounce=True, **whole)


def _upload() -> list[Any]:
    words = "Choose polygons, or a plan's file: GeoJSON, GeoPackage or zipped shapefile"
    chooser = dcc.Upload(html.Button(words, className="drop-zone"), id="operation-upload")
    return [chooser, html.Div(id="operation-file-note", className="note")]


def _plan(fits: list[Any]) -> html.Div:
    first = fits[0]["value"] if fits else None
    fit = dmc.Select(id="operation-fit", label="Fit", data=fits, value=first, allowDeselect=False)
    return _row(fit, _number("places", "Its busiest places", USUAL_CELLS))
