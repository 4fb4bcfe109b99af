"""Parquet and GeoParquet."""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.geometry import spatial_source
from crimeclock.incidents.formats.source import BATCH_ROWS, Source, distinct_names, text_table
from crimeclock.incidents.formats.systems import crs_of
from crimeclock.incidents.stored import METADATA_KEY

_POINT_ENCODINGS = ("wkb", "point", "multipoint")


def open_parquet(path: Path, name: str) -> Source:
    damaged = InputError(f"{name} is a damaged or incomplete Parquet file. Export it again.")
    try:
        file = pq.ParquetFile(path)
        metadata = file.schema_arrow.metadata or {}
        geo, saved = (json.loads(metadata.get(key, "{}")) for key in (b"geo", METADATA_KEY))
    except (pa.ArrowException, OSError, ValueError):
        raise damaged from None
    about, names = file.metadata, file.schema_arrow.names
    limits.check_rows(name, about.num_rows)
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    limits.check_unpacked(name, size, path.stat().st_size)

    def batches() -> Iterator[pa.RecordBatch]:
        try:
            for batch in file.iter_batches(BATCH_ROWS):
                batch.validate(full=True)
                yield batch
        except (pa.ArrowException, OSError):
            raise damaged from None

    try:
        geometry, crs = next(_geometries(file, geo, metadata), (None, None))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise damaged from None
    if geometry:
        return spatial_source(names, batches(), geometry, crs_of(crs))
    source = Source(distinct_names(names), (text_table(batch.columns) for batch in batches()))
    if saved:
        first, last = map(date.fromisoformat, saved["period"])
        source.simulated, source.period = saved["simulated"], (first, last)
    return source


def _geometries(
    file: pq.ParquetFile, geo: dict[str, Any], metadata: dict[bytes, bytes]
) -> Iterator[tuple[str, Any]]:
    """Columns of points with their systems: by GeoParquet, GeoArrow or Parquet's own type."""
    if (primary := geo.get("primary_column")) in file.schema_arrow.names:
        about = geo["columns"][primary]
        if about.get("encoding", "WKB").lower() in _POINT_ENCODINGS:
            yield str(primary), about.get("crs")
    for field in file.schema_arrow:
        marks = field.metadata or {}
        kind = marks.get(b"ARROW:extension:name", b"").decode()
        if kind.removeprefix("geoarrow.") in _POINT_ENCODINGS:
            yield field.name, json.loads(marks.get(b"ARROW:extension:metadata") or "{}").get("crs")
    for column in file.schema:
        about = json.loads(column.logical_type.to_json())
        if about.get("Type") in ("Geometry", "Geography") and column.path == column.name:
            crs = about.get("crs") or ""
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = metadata[crs.removeprefix("projjson:").encode()].decode()
            yield column.name, crs
