"""GeoPackages and shapefiles, through GDAL."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
import pyogrio.errors
import pyogrio.raw
import shapely

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.code_pages import guess_encoding, recoded, recoded_text
from crimeclock.incidents.formats.geometry import spatial_source
from crimeclock.incidents.formats.source import BATCH_ROWS, Source, distinct_names, text_table
from crimeclock.incidents.reporting.questions import choose_part

_BYTES_KEPT = "ISO-8859-1"  # so that Python decodes, which knows more encodings than GDAL may


@contextmanager
def gdal_errors(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL grumbles about extensions and date styles
            yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, OSError, UnicodeError):
        raise InputError(
            f"{name} is damaged or incomplete. Export it again; a shapefile needs its .shp, .shx, "
            ".dbf and .prj files, best in one zip."
        ) from None


def layers_of(path: Path, shape: str) -> list[str]:
    """The layers of one kind of shape, or all of them if there is none."""
    layers = pyogrio.list_layers(path)
    return [name for name, kind in layers if shape in (kind or "")] or [name for name, _ in layers]


def defined_crs(about: dict[str, Any]) -> str | None:
    crs: str | None = about["crs"]
    return None if crs is None or "undefined" in crs.lower()[:60] else crs


def open_gis(
    path: Path, name: str, layer: str | None, encoding: str | None, stack: ExitStack
) -> Source:
    with gdal_errors(name):
        guess = guess_encoding(path) if _is_shapefile(path) and not encoding else None
        encoding = (encoding or guess) if _is_shapefile(path) else None
        told = _BYTES_KEPT if encoding else None
        layers = layers_of(path, "Point")
        layer = choose_part(name, "layer", layers, layer)
        limits.check_rows(name, pyogrio.read_info(path, layer, told)["features"])
        about, reader = stack.enter_context(
            pyogrio.raw.open_arrow(
                path, layer, told, batch_size=BATCH_ROWS, use_pyarrow=True, datetime_as_string=True
            )
        )
        names = [recoded_text(column, encoding) for column in reader.schema.names]

    def batches() -> Iterator[Any]:
        while True:
            with gdal_errors(name):
                batch = next(reader, None)
            if batch is None:
                return
            yield pa.record_batch([recoded(column, encoding) for column in batch.columns], names)

    if about["geometry_type"] is None:
        source = Source(distinct_names(names), (text_table(batch.columns) for batch in batches()))
    else:
        geometry = about["geometry_name"] or "wkb_geometry"
        source = spatial_source(names, batches(), geometry, defined_crs(about))
    source.parts, source.part = layers, layer
    source.guessed_encodings = [guess] if guess and guess != "utf-8" else []
    return source


def _is_shapefile(path: Path) -> bool:
    return path.suffix.lower() == ".shp"


def read_layer(
    path: Path, name: str, kind: str = "Polygon", code_page: str | None = None
) -> tuple[list[tuple[Any, dict[str, Any]]], str | None]:
    """The shapes of the only layer, or of the only layer of that kind, and their system."""
    with gdal_errors(name):
        layer = choose_part(name, "layer", layers_of(path, kind), None)
        encoding = guess_encoding(path, code_page) if _is_shapefile(path) else None
        told = _BYTES_KEPT if encoding else None
        about, table = pyogrio.raw.read_arrow(path, layer, told, datetime_as_string=True)
        names = [recoded_text(column, encoding) for column in table.column_names]
    if about["geometry_type"] is None:
        return [], None
    geometry = about["geometry_name"] or "wkb_geometry"
    columns = [recoded(column.combine_chunks(), encoding) for column in table.columns]
    records = pa.table(columns, names).to_pylist()
    shapes = [shapely.from_wkb(record.pop(geometry), on_invalid="fix") for record in records]
    pairs = zip(shapes, records, strict=True)
    return [pair for pair in pairs if pair[0] is not None], defined_crs(about)
