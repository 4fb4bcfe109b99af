"""The streets under every page's maps. They come by a request of their own, once for all maps."""

import json
from collections.abc import Sequence
from typing import Any

import flask
import numpy as np
import shapely

from crimeclock.study.naming import NamedPlace
from crimeclock.study.streets import Streets
from crimeclock_frontend.lookups.streets import dataset_places, dataset_streets
from crimeclock_frontend.shell.maps import pack
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.records import NotFound
from crimeclock_workers.store.workspace import Workspace

KEPT_BYTES = 32 * 2**20


def describe_streets(streets: Streets | None, places: Sequence[NamedPlace]) -> dict[str, Any]:
    """The lines end to end: where each ends among the points, and which name owns it."""
    whole = streets.lines if streets else np.empty(0, object)
    lines, owners = shapely.get_parts(whole, return_index=True)
    return {
        "names": streets.names if streets else [],
        "points": pack(shapely.get_coordinates(lines)),
        "ends": pack(shapely.get_num_coordinates(lines).cumsum(), "<i4"),
        "owners": pack(owners, "<i4"),
        "places": places,
    }


def register(server: flask.Flask, workspace: Workspace) -> None:
    kept = Cache[bytes](KEPT_BYTES, len)

    def describe(dataset_id: str) -> bytes:
        streets = dataset_streets(workspace, dataset_id)
        places = [] if streets else dataset_places(workspace, dataset_id)
        return json.dumps(describe_streets(streets, places)).encode()

    @server.get("/api/datasets/<dataset_id>/streets")
    def streets_under(dataset_id: str) -> Any:
        try:
            dataset = workspace.dataset(dataset_id)
            key = f"{dataset.id}-{dataset.version}-{dataset.streets}"
            response = flask.Response(
                kept.get(key, lambda: describe(dataset.id)), mimetype="application/json"
            )
        except NotFound:  # deleted since the page was drawn
            return describe_streets(None, [])
        response.set_etag(key)
        return response.make_conditional(flask.request)
