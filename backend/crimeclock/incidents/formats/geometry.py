"""A column of geometries as two columns of coordinates."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from crimeclock.arrays import FloatArray
from crimeclock.incidents.formats.source import GEOMETRY_COLUMNS, Source, distinct_names, text_table


def wkb_points(encoded: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """x and y of each point, and NaN for any other shape."""
    shapes = shapely.from_wkb(encoded, on_invalid="ignore")
    shapes[shapely.is_empty(shapes) | (shapely.get_dimensions(shapes) != 0)] = None
    several = shapely.get_type_id(shapes) != shapely.GeometryType.POINT
    shapes[several] = shapely.get_geometry(shapes[several], 0)
    return shapely.get_x(shapes), shapely.get_y(shapes)


def _points(column: Any) -> list[Any]:
    """From WKB, or from GeoArrow's points: x and y in a struct or a pair, or a list of those."""
    column = getattr(column, "storage", column)
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        filled = pc.greater(pc.list_value_length(column), 0)
        firsts = pc.if_else(filled, column.offsets[:-1], None)
        return _points(column.values.take(firsts))
    if pa.types.is_struct(column.type):
        return column.flatten()[:2]
    if pa.types.is_fixed_size_list(column.type):
        return [pc.list_element(column, axis) for axis in (0, 1)]
    axes = wkb_points(np.array(column.to_pylist(), object))
    return [pa.array(axis, from_pandas=True) for axis in axes]


def spatial_source(
    names: list[str], batches: Iterable[pa.RecordBatch], geometry: str, crs: str | None
) -> Source:
    others = [position for position, name in enumerate(names) if name != geometry]

    def tables() -> Iterator[pa.Table]:
        for batch in batches:
            yield text_table([*batch.select(others).columns, *_points(batch[geometry])])

    header = [names[position] for position in others] + list(GEOMETRY_COLUMNS)
    return Source(distinct_names(header), tables(), crs=crs)
