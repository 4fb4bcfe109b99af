"""The cases behind a recorded figure: a table that sorts and saves, and their dots on a map.

The page posts its own address, since a long shape travels after the # and is not in the request.
"""

from typing import Any

import flask
import numpy as np
import pandas as pd
import shapely
from dash import Dash

from crimeclock.answers.case_list import CaseList
from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock_frontend.lookups.cases import Listing
from crimeclock_frontend.shell.attachments import attachment
from crimeclock_frontend.shell.components import empty_state, widget
from crimeclock_frontend.shell.maps import bounds_of, describe_scene, pack
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.records import NotFound
from crimeclock_workers.store.workspace import Workspace

PAGE_ROWS = 100
NO_CASE_NUMBERS = (
    "This data set has no case numbers. If its file has them, add the file again on the Data page."
)
_LONGEST_ADDRESS = 4 * 2**20  # bytes, which is more than a browser's address bar takes
_VIEW = ("sort", "descending", "offset", "dot", "map")


def layout(workspace: Workspace, query: dict[str, str]) -> Any:
    if "dataset" not in query:
        advice = "Click a recorded count on any page, and its incidents are listed here."
        return empty_state("No figure is chosen", advice, "Open This week", "/week")
    return widget("cases_page", "cases", {}, className="page cases")


def register(app: Dash, workspace: Workspace) -> None:
    lists: Cache[CaseList] = Cache(4)

    def asked() -> tuple[Listing, CaseList]:
        flask.request.max_form_memory_size = _LONGEST_ADDRESS
        listing = Listing(workspace, flask.request.values)
        key = sorted(item for item in listing.values.items() if item[0] not in _VIEW)
        # The city is in the key, and the list keeps it alive, so that its id is not used again.
        found = lists.get(
            f"{id(listing.city)} {key}", lambda: CaseList(listing.city, listing.query)
        )
        return listing, found

    @app.server.route("/api/cases", methods=["GET", "POST"])
    def cases() -> flask.Response:
        try:
            listing, found = asked()
            answer = _page(found) | (_about(listing, found) if "map" in listing.values else {})
        except InputError as error:
            answer = {"problem": error.message}
        response = flask.jsonify(answer)
        response.cache_control.no_store = True
        return response

    @app.server.route("/download/cases.<any(csv, xlsx):ending>", methods=["GET", "POST"])
    def save_cases(ending: str) -> flask.Response:
        try:
            found = asked()[1]
            content = found.file(f".{ending}", _in_view(found))
        except InputError as error:
            status = 404 if isinstance(error, NotFound) else 400
            return flask.Response(f"{error.message}\n", status, mimetype="text/plain")
        return attachment(content, found.title, f"cases.{ending}")


def _about(listing: Listing, found: CaseList) -> dict[str, Any]:
    city, area, dataset = found.city, found.query.area, listing.dataset
    numbers, spots = _dots(found.table)
    points = np.c_[spots.real, spots.imag]
    outline = None if area is None or area.geometry.is_empty else area.geometry
    if outline is not None:
        bounds = shapely.buffer(outline.envelope, np.sqrt(outline.envelope.area) / 10 + 5e-4).bounds
    else:
        bounds = bounds_of(points) if len(points) else city.region.bounds
    notes = [found.note]
    scene = describe_scene(
        found.title,
        outline=outline,
        districts=city.districts,
        bounds=bounds,
        notes=[found.covers, *notes],
        private=city.is_sensitive(found.query.kind),
        dataset=dataset,
    )
    if unplaced := int((numbers < 0).sum()):
        notes.append(f"With no place, {unplaced:,} cannot be on the map.")
    if isinstance(area, District) and area.traced:
        notes.append("A district has the incidents recorded under its name, wherever they lie.")
    return {
        "title": found.title,
        "covers": f"{found.covers}. From {dataset.name}.",
        "notes": notes + [NO_CASE_NUMBERS] * (not city.incidents.has_cases),
        "area": scene["outline"],
        "scene": scene | {"outline": None},
        "dots": pack(points, "<f8"),
        "dotCounts": pack(np.bincount(numbers[numbers >= 0]), "<i4"),
    }


def _page(found: CaseList) -> dict[str, Any]:
    table = _in_view(found)
    offset = max(flask.request.values.get("offset", 0, int), 0)
    some = table.iloc[offset : offset + PAGE_ROWS]
    keys = [
        name for name in table if name not in ("lon", "lat") and (found.table[name] != "").any()
    ]
    return {
        "count": len(found.table),
        "inView": len(table),
        "keys": keys,
        "headings": list(found.headed(some[keys])),
        "rows": some[keys].to_numpy().tolist(),
        "rowDots": _dots(found.table)[0][some.index].tolist(),
    }


def _in_view(found: CaseList) -> pd.DataFrame:
    """In the order asked for, and of one dot if one is chosen."""
    table, values = found.table, flask.request.values
    if (dot := values.get("dot", type=int)) is not None:
        table = table[_dots(table)[0] == dot]
    if (column := values.get("sort", "time")) not in table:
        raise InputError(f"There is no column {column!r} to sort by.")
    ascending = "descending" not in values
    return table.sort_values(column, ascending=ascending, kind="stable", key=_as_people_sort)


def _as_people_sort(column: pd.Series) -> pd.Series:
    """In any case, and 9 before 10."""
    if column.name in ("time", "until", "lon", "lat"):
        return column
    return column.str.casefold().str.replace(r"\d+", lambda digits: digits[0].zfill(20), regex=True)


def _dots(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number among the distinct positions, or -1, and those as lon + i lat."""
    return pd.factorize(table["lon"].to_numpy() + 1j * table["lat"].to_numpy())
