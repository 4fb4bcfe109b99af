"""A data set's districts, as the pages and the downloads see them."""

from functools import lru_cache

import shapely

from crimeclock.study.districts import District, districts_from_geojson, trace_districts
from crimeclock_workers.workspace import Workspace


def dataset_districts(workspace: Workspace, dataset_id: str) -> tuple[District, ...]:
    """The uploaded polygons, or else outlines traced from the file's district column."""
    uploaded = districts_from_geojson(workspace.districts(dataset_id))
    return uploaded or _traced(workspace, dataset_id)


@lru_cache(16)
def _traced(workspace: Workspace, dataset_id: str) -> tuple[District, ...]:
    region = workspace.dataset(dataset_id).region
    within = None if region is None else shapely.geometry.shape(region)
    return trace_districts(workspace.incidents(dataset_id), within)
