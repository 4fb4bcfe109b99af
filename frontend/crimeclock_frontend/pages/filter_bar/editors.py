"""The parts of a filter: the words for each, and the controls that set it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import dash_mantine_components as dmc
from dash import html
from pydantic import ValidationError

from crimeclock.city.filters import filter_columns, matching, plain_text, values_in
from crimeclock.conditions import Condition, describe
from crimeclock.crime_type import CrimeType
from crimeclock.days import WEEKDAY_NAMES, hour_label
from crimeclock.errors import InputError
from crimeclock.group import dates_in_words
from crimeclock_frontend.lookups.filters import Filter, crime_types
from crimeclock_frontend.shell.components import aria, date_box
from crimeclock_workers.store.workspace import Workspace

_COLUMN = "column "  # before its name, which may be that of another part
_VALUES_SHOWN = 100
_NIGHT = "A day runs on to 02:00, so Friday includes its night."
_CLEARED: dict[str, dict[str, Any]] = {
    "dates": {"start": None, "end": None},
    "weekdays": {"weekdays": []},
    "hours": {"hours": None},
    "districts": {"districts": []},
}


@dataclass(frozen=True)
class Editors:
    page: str
    workspace: Workspace
    dataset_id: str
    chosen: Filter

    @cached_property
    def columns(self) -> dict[str, Condition]:
        """With any that the filter names and the data set has lost, so that it can be removed."""
        stored = filter_columns(self.workspace.incidents(self.dataset_id))
        offered = [one for one in stored if one.role in (None, "place")]
        return {_COLUMN + one.column: one for one in (*self.chosen.where, *offered)}

    @cached_property
    def labels(self) -> dict[str, str]:
        # The Fit page's own dates and region set the grid as well.
        exploring = self.page == "explore"
        parts = {"dates": "Dates"} if exploring else {}
        parts["weekdays"] = "Weekdays"
        if self.chosen.hours or self.workspace.incidents(self.dataset_id).has_times:
            parts["hours"] = "Hours"
        if exploring and self.workspace.city(self.dataset_id).districts:
            parts["districts"] = "District"
        return parts | {part: one.column for part, one in self.columns.items()}

    def text(self, part: str) -> str:
        """Empty if that part is not set."""
        chosen = self.chosen
        return {
            "dates": dates_in_words(chosen.start, chosen.end),
            "weekdays": CrimeType(weekdays=tuple(chosen.weekdays)).times,
            "hours": CrimeType(hours=chosen.hours).times,
            "districts": " or ".join(chosen.districts),
        }.get(part, "".join(describe(self._conditions(part))))

    def without(self, part: str) -> Filter:
        rest = [one for one in self.chosen.where if one not in self._conditions(part)]
        return self.chosen.model_copy(update=_CLEARED.get(part, {"where": rest}))

    def editor(self, part: str) -> list[Any]:
        chosen, night = self.chosen, html.P(_NIGHT, className="note")
        if part == "dates":
            first, last = self.workspace.incidents(self.dataset_id).period
            ends = ("start", "From", chosen.start, first), ("end", "To", chosen.end, last)
            fields = [
                date_box(
                    self._bound(name, None)["id"],
                    label,
                    str(day or ""),
                    (first, last),
                    str(otherwise),
                )
                for name, label, day, otherwise in ends
            ]
            return [html.Div(fields, className="filter-row")]
        if part == "weekdays":
            days = [dmc.Checkbox(label=name, value=str(n)) for n, name in enumerate(WEEKDAY_NAMES)]
            return [self._ticks(part, [str(day) for day in chosen.weekdays], days), night]
        if part == "hours":
            hours = sorted({*map(float, range(24)), *(chosen.hours or ())})
            data = [{"value": f"{hour:g}", "label": hour_label(hour)} for hour in hours]
            selects = [
                dmc.Select(label=end, data=data, allowDeselect=False, **self._bound(end, f"{at:g}"))
                for end, at in zip(("From", "Until"), chosen.hours or (18, 2), strict=True)
            ]
            return [html.Div(selects, className="filter-row"), night]
        if part == "districts":
            names = [each.name for each in self.workspace.city(self.dataset_id).districts]
            boxes = [dmc.Checkbox(label=name, value=name) for name in names]
            return [self._ticks(part, chosen.districts, boxes)]
        search = dmc.TextInput(
            id={"bar": self.page, "search": part},
            placeholder="Search, or type text to match",
            debounce=150,
            **aria(label=f"Search {self.labels[part]}"),
        )
        ticked = [_written(one) for one in self._conditions(part)]
        listed = html.Div(id={"bar": self.page, "values": part}, className="filter-values")
        return [search, dmc.CheckboxGroup(listed, **self._bound(part, ticked))]

    def values(self, part: str, typed: str, types: Sequence[str]) -> list[Any]:
        """A tick box for each of a column's values, and one for all that contain what is typed."""
        text, counts = plain_text(typed), self._rows_by_value(part, types)
        found = [(f"={value}", rows) for value, rows in counts.items() if text in plain_text(value)]
        listed: dict[str, int | None] = {}
        if text and found:
            listed[f"~{text}"] = sum(rows for _, rows in found)
        listed |= {_written(one): listed.get(_written(one)) for one in self._conditions(part)}
        listed |= dict(found[:_VALUES_SHOWN])
        note = "Rows of the chosen crime types." if found else "No row of those types has that."
        if (more := len(found) - _VALUES_SHOWN) > 0:
            note += f" Type to search the other {more:,}."
        return [*map(_tick, listed, listed.values()), html.P(note, className="note")]

    def _rows_by_value(self, part: str, types: Sequence[str]) -> dict[str, int]:
        incidents, column = self.workspace.incidents(self.dataset_id), self.columns[part]
        if column.column not in (one.column for one in filter_columns(incidents)):
            raise InputError(f"The data set no longer has {column.column!r}. Remove its filter.")
        known = crime_types(self.workspace, self.dataset_id)
        pools = [known[each].categories for each in types if each in known]
        pooled = CrimeType(categories=sum(pools, ()) if all(pools) else ())
        return values_in(incidents.table[matching(incidents.table, pooled)], column)

    def _conditions(self, part: str) -> list[Condition]:
        return [one for one in self.chosen.where if _COLUMN + one.column == part]

    def _bound(self, field: str, value: Any) -> dict[str, Any]:
        return {"id": {"bar": self.page, "edit": field}, "value": value}

    def _ticks(self, part: str, ticked: list[str], boxes: list[Any]) -> dmc.CheckboxGroup:
        return dmc.CheckboxGroup(
            html.Div(boxes, className="filter-row"), **self._bound(part, ticked)
        )


def edited(editors: Editors, fields: Mapping[str, Any]) -> Filter:
    """The filter, with what the open editor's controls hold."""
    values = dict(editors.chosen) | {
        name: x for name, x in fields.items() if name in Filter.model_fields
    }
    if "From" in fields:
        values["hours"] = fields["From"], fields["Until"]
    for part in fields.keys() & editors.columns.keys():
        ticked = [
            editors.columns[part].model_copy(update={"value": x[1:], "contains": x[0] == "~"})
            for x in fields[part]
        ]
        values["where"] = [*editors.without(part).where, *ticked]
    try:
        return Filter.model_validate(
            values | {end: values[end] or None for end in ("start", "end")}
        )
    except ValidationError:  # the date's box says why
        return editors.chosen


def panel(page: str, title: str, *children: Any) -> list[Any]:
    closing = {"bar": page, "press": "close", "part": ""}
    close = html.Button("Close", id=closing, className="button small quiet")
    return [html.Div([html.Strong(title), close], className="filter-head"), *children]


def pill(text: str, id: Any, removing: Any, removal: str, hint: str | None = None) -> html.Span:
    remove = html.Button("×", id=removing, title=removal, **aria(label=removal))
    return html.Span([html.Button(text, id=id, title=hint), remove], className="filter-pill")


def _written(condition: Condition) -> str:
    return str(condition).removeprefix(condition.column)


def _tick(written: str, rows: int | None) -> dmc.Checkbox:
    text = f"Anything that contains “{written[1:]}”" if written[0] == "~" else written[1:]
    count = html.Span("" if rows is None else f" {rows:,}", className="note")
    return dmc.Checkbox(label=[text or "(blank)", count], value=written)
