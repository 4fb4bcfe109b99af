"""The incidents and their smoothed density, as a scene for the map."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter

from crimeclock.arrays import FloatArray
from crimeclock.city.region import polygonal
from crimeclock.study.grid import Grid, flatten, lay_grid, side_for
from crimeclock_frontend.figures.tally import events_of, incident_notes
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.lookups.filters import Filter, explore
from crimeclock_frontend.shell.maps import MOST_POINTS, Scale, scene
from crimeclock_workers.store.workspace import Workspace

LAYERS = {"density": "Density", "points": "Incidents", "both": "Both"}
CELLS = 16_000
_BANDWIDTHS = (2, 6)  # cells
_AMPLE = 8000  # incidents, at which the narrowest kernel will do
_WIDEST_SCALE = 200


def density(grid: Grid, lonlat: FloatArray, bandwidth: float) -> FloatArray:
    """[N] incidents per km2. The Gaussian kernel, so many cells wide, loses none over the edge."""
    cells = grid.locate(*lonlat.T)
    counts, area = np.zeros((2, *grid.shape))
    counts[grid.row, grid.column] = np.bincount(cells[cells >= 0], minlength=grid.size)
    area[grid.row, grid.column] = grid.area
    reach = gaussian_filter(area, bandwidth, mode="constant")
    weights = np.divide(counts, reach, out=np.zeros(grid.shape), where=counts > 0)
    return gaussian_filter(weights, bandwidth, mode="constant")[grid.row, grid.column]


def density_scene(
    workspace: Workspace, dataset_id: str, chosen: Filter, crime_type: str, layer: str
) -> tuple[str, str]:
    """The scene, and the note under it."""
    incidents, pools, queries = explore(workspace, dataset_id, chosen, [crime_type])
    dataset, categories = workspace.dataset(dataset_id), pools[crime_type]
    lonlat = events_of(incidents, categories)[["lon", "lat"]].dropna().to_numpy()
    grid = _grid(workspace, dataset_id, dataset.version)
    districts = dataset_districts(workspace, dataset_id)
    bandwidth = np.clip(_BANDWIDTHS[0] * (_AMPLE / max(len(lonlat), 1)) ** 0.3, *_BANDWIDTHS)
    weekly = density(grid, lonlat, bandwidth) * 7 / incidents.days_covered
    high = float(weekly.max())
    smoothed, drawn = layer != "points" and high > 0, layer != "density"
    source, small_print = incident_notes(incidents, categories)
    reach = grid.units.length(1000 * float(f"{bandwidth * grid.side:.2g}"), 2)
    guides = [
        *[f"Smoothed over about {reach}."] * smoothed,
        *[f"An even sample of {MOST_POINTS:,} is drawn."] * (drawn and len(lonlat) > MOST_POINTS),
        small_print,
    ]
    low = max(high / _WIDEST_SCALE, float(weekly.mean()) / 4)
    scale = Scale("Density", "incidents per km² a week", low, high, log=True)
    shown = scene(
        crime_type,
        grid=grid,
        values=weekly if smoothed else None,
        scale=scale if smoothed else None,
        districts=districts,
        landmarks=dataset.landmarks,
        dataset=dataset,
        points=lonlat if drawn else None,
        private=workspace.city(dataset_id).is_sensitive(queries[crime_type].kind),
        notes=[source, *guides],
        bounds=area.geometry.bounds if (area := queries[crime_type].area) else None,
    )
    return shown, " ".join(guides)


@lru_cache(4)
def _grid(workspace: Workspace, dataset_id: str, version: int) -> Grid:
    city = workspace.city(dataset_id, version)
    projection, flat = flatten(polygonal(city.outline or city.region))
    return lay_grid(projection, flat, side_for(flat, CELLS))
