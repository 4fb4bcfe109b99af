"""A column of binary geometries as two columns of coordinates."""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import shapely

from crimeclock.arrays import FloatArray
from crimeclock.incidents.formats.source import GEOMETRY_COLUMNS, Source, distinct_names, text_table


def wkb_points(encoded: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """x and y of each point, and NaN for any other shape."""
    shapes = shapely.from_wkb(encoded, on_invalid="ignore")
    shapes[shapely.is_empty(shapes) | (shapely.get_dimensions(shapes) != 0)] = None
    points = shapely.get_geometry(shapes, 0)
    return shapely.get_x(points), shapely.get_y(points)


def spatial_source(
    names: list[str], batches: Iterable[pa.RecordBatch], geometry: str, crs: str | None
) -> Source:
    others = [position for position, name in enumerate(names) if name != geometry]

    def tables() -> Iterator[pa.Table]:
        for batch in batches:
            axes = wkb_points(np.array(batch[geometry].to_pylist(), object))
            coordinates = [pa.array(axis, from_pandas=True) for axis in axes]
            yield text_table([*batch.select(others).columns, *coordinates])

    header = [names[position] for position in others] + list(GEOMETRY_COLUMNS)
    return Source(distinct_names(header), tables(), crs=crs)
