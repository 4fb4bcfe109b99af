"""Parquet and GeoParquet."""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.geometry import spatial_source
from crimeclock.incidents.formats.source import BATCH_ROWS, Source, distinct_names, text_table
from crimeclock.incidents.incidents import METADATA_KEY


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

    geometry = geo.get("primary_column")
    if geometry in names and geo["columns"][geometry].get("encoding") == "WKB":
        crs = geo["columns"][geometry].get("crs")
        return spatial_source(names, batches(), geometry, json.dumps(crs) if crs else None)
    source = Source(distinct_names(names), (text_table(batch.columns) for batch in batches()))
    if saved:
        first, last = map(date.fromisoformat, saved["period"])
        source.simulated, source.period = saved["simulated"], (first, last)
    return source
