"""Where an operation is: choosing its area, and showing it on a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from crimeclock.answers.planning import plan
from crimeclock.city.city import City
from crimeclock.city.region import polygonal
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.operations.ground import area_of
from crimeclock.results.fit import Fit
from crimeclock_frontend.shell.maps import describe_scene
from crimeclock_workers.store.records import DatasetRecord


def ground_scene(
    city: City,
    dataset: DatasetRecord,
    label: str,
    shapes: Sequence[BaseGeometry],
    points: ArrayLike | None,
    private: bool,
    notes: Sequence[str] = (),
    close_up: bool = True,
) -> dict[str, Any]:
    """For operation_map.js. `shapes` are the area, and then its ring."""
    bounds = None
    if close_up:
        low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
        bounds = np.r_[low - (high - low) / 8, high + (high - low) / 8].tolist()
    scene = describe_scene(
        label,
        outline=city.outline or city.region,
        districts=city.districts,
        points=points,
        private=private,
        notes=notes,
        bounds=bounds,
        dataset=dataset,
    )
    return scene | {"shapes": [shapely.geometry.mapping(shape) for shape in shapes]}


def drawn_shape(outlines: Sequence[Sequence[Sequence[float]]]) -> BaseGeometry:
    """From the corners that were clicked. An outline may cross itself."""
    polygons = [polygonal(shapely.Polygon(corners)) for corners in outlines if len(corners) >= 3]
    if (shape := shapely.union_all(polygons)).is_empty:
        raise InputError("Click three or more corners of the area on the map.")
    return shape


def planned_shape(fit: Fit, kind: CrimeType, places: int) -> BaseGeometry:
    """The fit's busiest blocks in the crime type's hours, or else its cells."""
    study = fit.study
    shift = kind.weekdays or range(7), kind.hours or (study.clock.day_start, study.clock.day_start)
    if fit.blocks:
        stops = [stop.block for stop in plan(fit, *shift, places=places).blocks if stop.rank]
        return area_of(fit.blocks.area(stops).geometry).geometry
    chosen = plan(fit, *shift, cells=places).places
    cells = study.grid.clipped[[place.cell for place in chosen]]
    # A hair wider, so that neighbouring cells become one part.
    whole = shapely.union_all(shapely.buffer(cells, 1e-5, join_style="mitre"))
    return study.grid.projection.shape_to_degrees(whole)
