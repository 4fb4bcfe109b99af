"""GeoPackages, shapefiles and file geodatabases, through GDAL."""

import glob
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
from crimeclock.incidents.formats.encoding import code_page
from crimeclock.incidents.formats.geometry import spatial_source
from crimeclock.incidents.formats.packing import BLOCK_BYTES
from crimeclock.incidents.formats.source import BATCH_ROWS, Source, distinct_names, text_table
from crimeclock.incidents.reporting.questions import choose_part

_BYTES_KEPT = "ISO-8859-1"  # so that Python decodes, which knows more encodings than GDAL may
_NO_LANGUAGE = (b"", b"\x00", b"\x57")  # in a .dbf file; 0x57 is "this computer's code page"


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
        guess = None if encoding else _guess_encoding(path)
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
        names = [_recoded(column, encoding) for column in reader.schema.names]

    def batches() -> Iterator[Any]:
        while True:
            with gdal_errors(name):
                batch = next(reader, None)
            if batch is None:
                return
            yield pa.record_batch([_recoded_column(c, encoding) for c in batch.columns], names)

    if about["geometry_type"] is None:
        source = Source(distinct_names(names), (text_table(batch.columns) for batch in batches()))
    else:
        geometry = about["geometry_name"] or "wkb_geometry"
        source = spatial_source(names, batches(), geometry, defined_crs(about))
    source.parts, source.part, source.forces_utc = layers, layer, not _is_shapefile(path)
    source.guessed_encodings = [guess] if guess and guess != "utf-8" else []
    return source


def _is_shapefile(path: Path) -> bool:
    return path.suffix.lower() == ".shp"


def _guess_encoding(path: Path, given: str | None = None) -> str | None:
    """Of a shapefile. None where its own statement will do. Text that is plainly UTF-8 stays so."""
    beside = {each.suffix.lower(): each for each in path.parent.glob(f"{glob.escape(path.stem)}.*")}
    if not _is_shapefile(path) or ".dbf" not in beside:
        return None
    with beside[".dbf"].open("rb") as file:
        start = file.read(32)
        names = file.read(max(0, int.from_bytes(start[8:10], "little") - 32))
        text = b" ".join(names[at : at + 11] for at in range(0, len(names) - 31, 32))
        blocks = iter(lambda: file.read(BLOCK_BYTES), b"")
        text += next((block for block in blocks if not block.isascii()), b"")
    if text.isascii():
        return None
    # A field may end in the middle of a character, so a few broken ones prove nothing.
    others = len(text.translate(None, bytes(range(128))))
    if others > 5 * text.decode(errors="replace").count("\ufffd"):
        return "utf-8"
    stated = beside[".cpg"].read_bytes()[:40].strip().upper() if ".cpg" in beside else start[29:30]
    return given or (code_page(text) if stated in _NO_LANGUAGE or b"UTF" in stated else None)


def _recoded(value: Any, encoding: str | None) -> Any:
    if encoding and isinstance(value, str):
        return value.encode(_BYTES_KEPT).decode(encoding, "replace")
    return value


def _recoded_column(column: Any, encoding: str | None) -> Any:
    """With no encoding GDAL has recoded it, and only bytes that it passed through are replaced."""
    if not pa.types.is_string(column.type):
        return column
    coded = column.view(pa.binary()).dictionary_encode()
    values = [_recoded(x.decode(errors="replace"), encoding) for x in coded.dictionary.to_pylist()]
    return pa.array(values, pa.string()).take(coded.indices)


def read_layer(
    path: Path, name: str, kind: str, page: str | None
) -> tuple[list[tuple[Any, dict[str, Any]]], str | None]:
    """The shapes of the only layer, or of the only layer of that kind, and their system."""
    with gdal_errors(name):
        layer = choose_part(name, "layer", layers_of(path, kind), None)
        encoding = _guess_encoding(path, page)
        # Unlike the Arrow reader, this one makes lines of curves.
        about, _, encoded, columns = pyogrio.raw.read(
            path, layer, _BYTES_KEPT if encoding else None, datetime_as_string=True
        )
    if encoded is None:
        return [], None
    names = [_recoded(field, encoding) for field in about["fields"]]
    values = ([None if x != x else _recoded(x, encoding) for x in c.tolist()] for c in columns)
    rows = zip(shapely.from_wkb(encoded, on_invalid="fix"), *values, strict=True)
    features = [(shape, dict(zip(names, row, strict=True))) for shape, *row in rows]
    return [feature for feature in features if feature[0] is not None], defined_crs(about)
