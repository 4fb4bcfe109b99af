"""The controls that correct how a file is read, and what a change to one of them means."""

from dataclasses import replace
from functools import cache
from typing import Any
from zoneinfo import available_timezones

import dash_mantine_components as dmc
from dash import html
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from crimeclock.incidents.options import AS_WRITTEN, FROM_UTC, ROLES, STREET_ROLES, ReadOptions
from crimeclock.incidents.places.reading import LONGITUDE_FIRST
from crimeclock_frontend.pages.data.report import ROLE_NAMES
from crimeclock_frontend.shell.components import aria

OPTION_NAMES = {
    "sheet": "Sheet or layer",
    "timezone": "Time zone",
    "date_order": "Order of dates",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
}

_USUAL_ROLES: tuple[str, ...] = (
    "datetime",
    "date",
    "time",
    "lon",
    "lat",
    "point",
    "category",
    "id",
    "district",
)
_USUAL_ROLES += STREET_ROLES
_PARTS = ("year", "month", "day")
# Choosing a column for a role withdraws the earlier choices that it replaces.
_REPLACES = {
    "datetime": ("date", "time", "hour", "minute", *_PARTS),
    "date": ("datetime", *_PARTS),
    "time": ("datetime", "hour", "minute"),
    "point": ("lon", "lat"),
    **dict.fromkeys(("hour", "minute"), ("datetime", "time")),
    **dict.fromkeys(_PARTS, ("datetime", "date")),
    **dict.fromkeys(("lon", "lat"), ("point",)),
}
_DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western (Windows)",
    "cp850": "Western (DOS)",
    "mac_roman": "Western (Mac)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}


def controls() -> list[Any]:
    def role(name: str) -> dmc.Select:
        return _select({"data-role": name}, ROLE_NAMES[name], "None")

    rare = html.Div(
        [role(name) for name in ROLES if name not in _USUAL_ROLES], className="data-grid"
    )
    options = [
        _select({"data-option": name}, label, "Automatic") for name, label in OPTION_NAMES.items()
    ]
    return [
        html.Div([*map(role, _USUAL_ROLES), *options], className="data-grid"),
        html.Details(
            [html.Summary("Dates in parts, to times and counts"), rare],
            id="data-rare",
            className="fold",
        ),
    ]


def uses_rare_roles(roles: dict[str, str]) -> bool:
    return not roles.keys() <= set(_USUAL_ROLES)


def _select(id: dict[str, str], label: str, placeholder: str) -> dmc.Select:
    return dmc.Select(
        id=id,
        label=label,
        placeholder=placeholder,
        data=[],
        searchable=True,
        limit=100,
        nothingFoundMessage="Nothing to choose",
        allowDeselect=False,
        clearable=True,
        clearButtonProps=aria(label=f"Clear {label.lower()}"),
        comboboxProps={"width": "max-content", "position": "bottom-start"},
    )


def choices(option: str, parts: list[str], projected: bool) -> list[dict[str, str]]:
    """What a select offers. The thousands of projections are sent only to a file that needs one."""
    if option == "sheet":
        labels = {part: part for part in parts}
    elif option == "timezone":
        labels = {AS_WRITTEN: "As written", FROM_UTC: "Unmarked times are UTC"} | _zones()
    elif option == "crs":
        labels = _projections() if projected else {LONGITUDE_FIRST: "Degrees, longitude first"}
    else:
        labels = _DATE_ORDERS if option == "date_order" else _ENCODINGS
    return [{"value": value, "label": label} for value, label in labels.items()]


@cache
def _zones() -> dict[str, str]:
    return {zone: zone for zone in sorted(available_timezones()) if "/" in zone}


@cache
def _projections() -> dict[str, str]:
    systems = sorted(query_crs_info("EPSG", [PJType.PROJECTED_CRS]), key=lambda s: len(s.name))
    named = {f"EPSG:{each.code}": f"{each.name} (EPSG:{each.code})" for each in systems}
    return {"EPSG:4326": "Degrees that lost their decimal mark (EPSG:4326)"} | named


def with_role(options: ReadOptions, role: str, column: str | None) -> ReadOptions:
    withdrawn = _REPLACES.get(role, ()) if column else ()
    kept = {other: name for other, name in options.columns.items() if other not in withdrawn}
    return replace(options, columns=kept | {role: column or ""})


def with_option(options: ReadOptions, option: str, value: Any) -> ReadOptions:
    if option == "sheet":  # what was said of one sheet need not hold for another
        return ReadOptions(sheet=value)
    return replace(options, **{option: value})
