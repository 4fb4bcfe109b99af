"""A data set's districts, as the pages and the downloads see them."""

from dataclasses import replace
from functools import lru_cache

import shapely

from crimeclock.incidents import Incidents
from crimeclock.study.districts import (
    District,
    districts_from_geojson,
    merge_districts,
    trace_districts,
)
from crimeclock_workers.store.workspace import Workspace


def dataset_districts(workspace: Workspace, dataset_id: str) -> tuple[District, ...]:
    """The uploaded polygons, or else outlines traced from the file's district column."""
    uploaded = districts_from_geojson(workspace.districts(dataset_id))
    return uploaded or _traced(workspace, dataset_id, workspace.dataset(dataset_id).version)


@lru_cache(16)
def _traced(workspace: Workspace, dataset_id: str, version: int) -> tuple[District, ...]:
    region = workspace.dataset(dataset_id).region
    within = None if region is None else shapely.geometry.shape(region)
    return trace_districts(workspace.incidents(dataset_id, version), within)


def incidents_in(workspace: Workspace, dataset_id: str, district: str | None) -> Incidents:
    """Those inside an uploaded district's polygon, or else recorded under its name."""
    incidents = workspace.incidents(dataset_id)
    if not district:
        return incidents
    table = incidents.table
    area = merge_districts(dataset_districts(workspace, dataset_id), [district])
    if workspace.districts(dataset_id):
        inside = shapely.intersects_xy(area, table[["lon", "lat"]].to_numpy())
    else:
        inside = table["district"] == district
    part = replace(incidents, table=table[inside], name=f"{incidents.name} ({district})")
    # The pools stay those of the whole file, though a district may lack one of their categories.
    vars(part)["crime_types"] = incidents.crime_types
    return part
