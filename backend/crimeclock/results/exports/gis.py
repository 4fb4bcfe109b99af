"""A table of cells as GeoJSON polygons or as a GeoTIFF."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.region import polygonal
from crimeclock.results.exports.tables import SLOT_PREFIX, UNIT, observed_unit
from crimeclock.study.grid import Grid
from crimeclock.study.study import Study

_BAND_UNITS = {
    "expected": UNIT,
    "low": UNIT,
    "high": UNIT,
    "rate_per_km2_hour": "incidents per km2 per hour",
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


def geotiff_bytes(table: pd.DataFrame, study: Study, tags: Mapping[str, str]) -> bytes:
    """A pixel for each cell, in the grid's own projection, so that nothing is resampled."""
    from rasterio import Affine, MemoryFile

    grid, units = study.grid, _BAND_UNITS | {"observed": observed_unit(study)}
    units |= {name: UNIT for name in table if name.startswith(SLOT_PREFIX)}
    rows, columns = grid.shape
    cells = table["cell"].to_numpy()
    bands = np.full((len(units), rows, columns), np.nan, np.float32)
    values = table[list(units)].to_numpy(float, na_value=np.nan)
    bands[:, rows - 1 - grid.row[cells], grid.column[cells]] = values.T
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
