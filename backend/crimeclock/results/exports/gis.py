"""A table of cells as GeoJSON polygons or as a GeoTIFF."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.region import polygonal
from crimeclock.results.exports.tables import SLOT_PREFIX, UNIT
from crimeclock.study.grid import Grid

_BAND_UNITS = {
    "expected": UNIT,
    "low": UNIT,
    "high": UNIT,
    "rate_per_km2_hour": "incidents per km2 per hour",
    "observed": "incidents in the period",
}
_DEGREE_STEP = 1e-7  # about a centimetre


def geojson_bytes(table: pd.DataFrame, grid: Grid, area: BaseGeometry | None = None) -> bytes:
    """RFC 7946: a feature for each row, its `cell` clipped to the region and to `area`."""
    shapes = grid.projection.shape_to_degrees(grid.clipped[table["cell"].to_numpy()])
    if area is not None:
        parts = np.array([polygonal(shape) for shape in shapely.intersection(shapes, area)])
        shapes = np.where(shapely.is_empty(parts), shapes, parts)
    rounded = shapely.set_precision(shapely.make_valid(shapes), _DEGREE_STEP)
    shapes = np.where(shapely.is_empty(rounded), shapes, rounded)  # a sliver would vanish
    geometries = shapely.to_geojson(shapely.orient_polygons(shapes))
    features = (
        f'{{"type":"Feature","properties":{json.dumps(row)},"geometry":{geometry}}}'
        for row, geometry in zip(table.to_dict("records"), geometries, strict=True)
    )
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()


def geotiff_bytes(table: pd.DataFrame, grid: Grid, tags: Mapping[str, str]) -> bytes:
    """A pixel for each cell, in the grid's own projection, so that nothing is resampled."""
    from rasterio import Affine, MemoryFile

    units = _BAND_UNITS | {name: UNIT for name in table if name.startswith(SLOT_PREFIX)}
    rows, columns = grid.shape
    cells = table["cell"].to_numpy()
    bands = np.full((len(units), rows, columns), np.nan, np.float32)
    bands[:, rows - 1 - grid.row[cells], grid.column[cells]] = table[list(units)].to_numpy().T
    west, south, side = (1000 * km for km in (*grid.origin, grid.side))
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=len(bands),
            dtype=bands.dtype,
            crs=grid.crs,
            transform=Affine(side, 0, west, 0, -side, south + rows * side),
            nodata=np.nan,
            compress="deflate",
            interleave="band",
        ) as raster:
            raster.write(bands)
            raster.descriptions, raster.units = tuple(units), tuple(units.values())
            raster.update_tags(**tags)
        return memory.read()
