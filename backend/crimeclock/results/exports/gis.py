"""Tables as GeoJSON, as a GeoPackage or as a GeoTIFF."""

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.region import polygonal
from crimeclock.errors import InputError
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


def with_cells(table: pd.DataFrame, grid: Grid, area: BaseGeometry | None = None) -> pd.DataFrame:
    """With a column `geometry`: each row's `cell`, clipped to the region and to `area`."""
    shapes = grid.projection.shape_to_degrees(grid.clipped[table["cell"].to_numpy()])
    if area is not None:
        parts = np.array([polygonal(shape) for shape in shapely.intersection(shapes, area)])
        shapes = np.where(shapely.is_empty(parts), shapes, parts)
    rounded = shapely.set_precision(shapely.make_valid(shapes), _DEGREE_STEP)
    # A sliver would vanish.
    return table.assign(geometry=np.where(shapely.is_empty(rounded), shapes, rounded))


def geojson_bytes(table: pd.DataFrame) -> bytes:
    """RFC 7946: a feature for each row, with its `geometry`."""
    geometries = shapely.to_geojson(shapely.orient_polygons(_of_one_kind(table)))
    rows = table.drop(columns="geometry").astype(object)
    features = (
        f'{{"type":"Feature","properties":{json.dumps(row)},"geometry":{geometry}}}'
        for row, geometry in zip(
            rows.where(rows.notna(), None).to_dict("records"), geometries, strict=True
        )
    )
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()


def geopackage_bytes(layers: Mapping[str, pd.DataFrame]) -> bytes:
    """A layer for each table that has rows."""
    import pyogrio

    with TemporaryDirectory() as folder:  # GDAL cannot add a second layer in memory
        path = Path(folder, "layers.gpkg")
        for name, table in layers.items():
            if len(shapes := _of_one_kind(table)):
                rows = table.assign(geometry=shapely.to_wkb(shapes))
                pyogrio.write_arrow(
                    pa.Table.from_pandas(rows, preserve_index=False),
                    path,
                    layer=name,
                    geometry_name="geometry",
                    geometry_type=shapes[0].geom_type,
                    crs="EPSG:4326",
                )
        if not path.exists():
            raise InputError("That area holds nothing to write. Choose a larger one.")
        return path.read_bytes()


def _of_one_kind(table: pd.DataFrame) -> np.ndarray:
    """Many programs refuse a layer that mixes single shapes with multiple ones."""
    shapes = table["geometry"].to_numpy()
    if len(set(shapely.get_type_id(shapes))) < 2:
        return shapes
    parts, row = shapely.get_parts(shapes, return_index=True)
    join = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
    return join[shapely.get_dimensions(parts[0])](parts, indices=row)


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
