"""The shapes of a GIS file, in degrees, with their properties."""

import codecs
import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from crimeclock.errors import InputError
from crimeclock.incidents.formats import limits
from crimeclock.incidents.formats.encoding import utf8_blocks
from crimeclock.incidents.formats.packing import Content, unpack
from crimeclock.incidents.formats.systems import crs_of
from crimeclock.incidents.options import check_encoding
from crimeclock.incidents.places.crs import to_degrees
from crimeclock.incidents.reporting.questions import Question, listing

Feature: TypeAlias = tuple[BaseGeometry, dict[str, Any]]

_FORMATS = "Give GeoJSON, a GeoPackage, or a zipped shapefile or file geodatabase."
_USUAL_LIMITS = (1000, 2000)  # streets that a portal sends at once, often with no word


def read_shapes(path: Path, kind: str = "Polygon", encoding: str | None = None) -> list[Feature]:
    """`kind` chooses among the layers of a file that has several.

    `encoding` is the code page of text that is not UTF-8, so one option can serve several files.
    """
    if encoding:
        check_encoding(encoding)
    page = encoding if encoding and not codecs.lookup(encoding).name.startswith("utf") else None
    with ExitStack() as stack:
        try:
            features, crs = _read(unpack(path, path.name, None, stack), path.name, kind, page)
        except Question as question:
            if not question.choices:
                raise InputError(f"{question.message} Save it again as UTF-8.") from None
            raise InputError(
                f"{path.name} holds several layers: {listing(question.choices)}. "
                "Export the one that you need to a file of its own."
            ) from None
    shapes = np.array([geometry for geometry, _ in features], object)
    if crs:
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(to_degrees(crs, *xy.T)))
    _check_degrees(shapely.get_coordinates(shapes), path.name)
    return list(zip(shapely.force_2d(shapes), (about for _, about in features), strict=True))


def _read(
    content: Content, name: str, kind: str, page: str | None
) -> tuple[list[Feature], str | None]:
    if content.kind == "text":
        return _geojson(content, name, kind, page)
    if content.kind != "gis":
        raise InputError(f"{name} is a table, not a file of shapes. {_FORMATS}")
    from crimeclock.incidents.formats.gis import read_layer

    limits.check_shapes(name, content.path.stat().st_size)
    return read_layer(content.path, name, kind, page)


def _geojson(
    content: Content, name: str, kind: str, page: str | None
) -> tuple[list[Feature], str | None]:
    text = bytearray()
    for block in utf8_blocks(content.blocks, name, None, [page] if page else []):
        text += block
        limits.check_shapes(name, len(text))
    if not text.strip():
        raise InputError(f"{name} is empty. {_FORMATS}")
    try:
        document = json.loads(text)
        if "features" in document:
            records = document["features"]
        else:
            records = [document if document["type"] == "Feature" else {"geometry": document}]
        with np.errstate(invalid="ignore"):
            features = [
                (
                    _shape(record["geometry"]),
                    dict(record.get("properties") or record.get("attributes") or {}),
                )
                for record in records
                if record.get("geometry")
            ]
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError):
        raise InputError(f"{name} is not GeoJSON, or is cut short. {_FORMATS}") from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply to be GeoJSON. {_FORMATS}") from None
    count = len(records)
    if _is_cut_short(document, count) or (kind == "LineString" and count in _USUAL_LIMITS):
        raise InputError(
            f"{name} is incomplete: the portal stopped at its limit of {count:,} features. "
            "Use its download of the whole layer, as a shapefile or a GeoPackage."
        )
    return features, crs_of(document.get("crs") or document.get("spatialReference"))


def _is_cut_short(document: dict[str, Any], features: int) -> bool:
    """As ArcGIS and the OGC's services say so."""
    about = document | (p if isinstance(p := document.get("properties"), dict) else {})
    total = about.get("numberMatched", about.get("totalFeatures"))
    return bool(about.get("exceededTransferLimit")) or (isinstance(total, int) and total > features)


def _shape(geometry: dict[str, Any]) -> BaseGeometry:
    """From GeoJSON or Esri's JSON."""
    if lines := geometry.get("paths") or geometry.get("rings"):
        paths = shapely.MultiLineString(_flat(lines))
        return shapely.build_area(paths) if "rings" in geometry else paths
    if "geometries" in geometry:
        return shapely.GeometryCollection(list(map(_shape, geometry["geometries"])))
    return shape(geometry | {"coordinates": _flat(geometry["coordinates"])})


def _flat(positions: list[Any]) -> list[Any]:
    """Without heights and measures."""
    is_nested = positions and isinstance(positions[0], list)
    return list(map(_flat, positions)) if is_nested else positions[:2]


def _check_degrees(points: np.ndarray, name: str) -> None:
    east, north = np.abs(points).max(axis=0, initial=0)
    if east <= 90 < north <= 180:
        raise InputError(f"{name} has latitude first. Export it again with longitude first.")
    if not (east <= 180 and north <= 90):
        raise InputError(
            f"{name} is not in degrees, and does not state its coordinate system. Export it in "
            "WGS 84 (EPSG:4326), or as a zipped shapefile with its .prj file."
        )
