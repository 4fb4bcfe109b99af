"""A data set's districts, as the pages and the downloads see them."""

from contextlib import suppress

import shapely

from crimeclock.arrays import BoolArray
from crimeclock.errors import InputError
from crimeclock.study.districts import (
    District,
    districts_from_geojson,
    merge_districts,
    trace_districts,
)
from crimeclock_workers.store.recent import Recent
from crimeclock_workers.store.workspace import Workspace

_kept = Recent[tuple[District, ...]](16)
_AHEAD = 3  # data sets


def dataset_districts(workspace: Workspace, dataset_id: str) -> tuple[District, ...]:
    """The uploaded polygons, or else outlines traced from the file's district column."""
    if uploaded := districts_from_geojson(workspace.districts(dataset_id)):
        return uploaded
    version = workspace.dataset(dataset_id).version
    key = f"{workspace.root} {dataset_id} {version}"
    return _kept.get(key, lambda: _traced(workspace, dataset_id, version))


def trace_ahead(workspace: Workspace) -> None:
    """Those of the data sets last fitted, so that the first map of each need not wait."""
    for dataset_id in list(dict.fromkeys(job.dataset_id for job in workspace.jobs()))[:_AHEAD]:
        with suppress(InputError):  # a page that needs them will say what is wrong
            dataset_districts(workspace, dataset_id)


def _traced(workspace: Workspace, dataset_id: str, version: int) -> tuple[District, ...]:
    region = workspace.dataset(dataset_id).region
    within = None if region is None else shapely.geometry.shape(region)
    return trace_districts(workspace.incidents(dataset_id, version), within)


def in_districts(workspace: Workspace, dataset_id: str, names: list[str]) -> BoolArray:
    """The rows inside the uploaded districts' polygons, or else recorded under their names."""
    table = workspace.incidents(dataset_id).table
    area = merge_districts(dataset_districts(workspace, dataset_id), names)
    if workspace.districts(dataset_id):
        return shapely.intersects_xy(area, table[["lon", "lat"]].to_numpy())
    return table["district"].isin(names).to_numpy()
