"""Both coordinates from one column: "POINT (x y)", "(lat, lon)", JSON or hexadecimal WKB."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import FloatArray
from crimeclock.incidents.values.cells import Text, each, mask
from crimeclock.incidents.values.numbers import coordinates
from crimeclock.incidents.values.words import words_of

_NUMBER = r"[-+−]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_DECIMAL = r"[-+−]?\d+\.\d+°?(?: ?[NSEW])?"
_COMMA_DECIMAL = r"[-+−]?\d+,\d+"
_ANGLE = r"\d+[°º][\d\s.'′\"″]*"
_BARE_ANGLE = r"-?\d+[°º*] ?\d+['′] ?[\d.]*[\"″]?"
_VALUE = r"""["']?\s*[:=]\s*["']?"""
_LON, _LAT = rf"(?:longitude|lon|lng|x){_VALUE}", rf"(?:latitude|lat|y){_VALUE}"

# Each form names its numbers x and y, or a and b where it does not say which comes first.
_FORMS = (
    rf"(?i)POINT ?[ZM]* ?\(+ ?(?P<x>{_NUMBER}),? +(?P<y>{_NUMBER})",
    rf"(?i)POINT ?[ZM]* ?\(+ ?(?P<x>{_COMMA_DECIMAL}) +(?P<y>{_COMMA_DECIMAL})",
    rf"(?:coordinates{_VALUE}\[|^c\()\s*(?P<x>{_NUMBER}),\s*(?P<y>{_NUMBER})",
    rf"(?is)\b{_LON}(?P<x>{_NUMBER}).*\b{_LAT}(?P<y>{_NUMBER})",
    rf"(?is)\b{_LAT}(?P<y>{_NUMBER}).*\b{_LON}(?P<x>{_NUMBER})",
    rf"^\(?(?P<y>{_ANGLE}[NS])[,;\s]*(?P<x>{_ANGLE}[EW])\)?$",
    rf"[(\[]\s*(?P<a>{_NUMBER})°?\s*[,; ]\s*(?P<b>{_NUMBER})°?\s*[)\]]$",
    rf"^\(?(?P<a>{_BARE_ANGLE})\s*[,;/| ]\s*(?P<b>{_BARE_ANGLE})\)?$",
    rf"^(?P<a>{_DECIMAL})\s*[,;/| ]\s*(?P<b>{_DECIMAL})$",
    rf"^\(?(?P<a>{_COMMA_DECIMAL})(?:\s*[;/|]\s*|,? +)(?P<b>{_COMMA_DECIMAL})\)?$",
)
_HEX_POINT = r"^(?i)(0101000[0-9a-f]{3}|00[0-9a-f]{2}000001)[0-9a-f]{32,56}$"
_LONGITUDE_FIRST = ("lon lat", "lng lat", "long lat", "lonlat", "lnglat", "longlat", "xy", "x y")
_LATITUDE_FIRST = ("lat lon", "lat lng", "latlon", "latlng", "latitude longitude")


@dataclass
class Points:
    x: FloatArray
    y: FloatArray
    crs: str | None = None  # where the values state it
    order_assumed: bool = False


def read_points(text: Text, column: str, longitude_first: bool = False) -> Points:
    points = Points(np.full(len(text), np.nan), np.full(len(text), np.nan))
    rows = np.flatnonzero(mask(pc.match_substring_regex(text, r"\d")))
    if len(rows):
        points.crs = _stated_crs(text[int(rows[0])].as_py())
    if (encoded := mask(pc.match_substring_regex(text, _HEX_POINT))).any():
        _enter_wkb(points, np.flatnonzero(encoded), text.filter(encoded))
        rows = rows[~encoded[rows]]
    for form in _FORMS:
        if not len(rows):
            break
        found = pc.extract_regex(text.take(rows), form)
        matched = mask(found.is_valid())
        if not matched.any():
            continue
        found = found.filter(matched)
        if "?P<a>" in form:
            x, y = coordinates(found.field("a"), found.field("b"))
            first = text[int(rows[matched][0])].as_py()
            if not (longitude_first or _x_comes_first(x, first, column, points)):
                x, y = y, x
        else:
            x, y = coordinates(found.field("x"), found.field("y"))
        points.x[rows[matched]], points.y[rows[matched]] = x, y
        rows = rows[~matched]
    return points


def _x_comes_first(first_numbers: FloatArray, example: str, column: str, points: Points) -> bool:
    name = words_of(column)
    if any(hint in name for hint in _LATITUDE_FIRST):
        return False
    if any(hint in name for hint in _LONGITUDE_FIRST) or np.median(np.abs(first_numbers)) > 180:
        return True
    points.order_assumed = True
    return example.startswith("[") or "*" in example  # as in GeoJSON, and Poland's crash records


def _stated_crs(value: str) -> str | None:
    code = value.upper().removeprefix("SRID=").partition(";")[0]
    return f"EPSG:{code}" if value.upper().startswith("SRID=") and code.isdigit() else None


def _enter_wkb(points: Points, rows: np.ndarray, text: pa.Array) -> None:
    import shapely

    from crimeclock.incidents.formats.geometry import wkb_points

    encoded = np.fromiter(each(text), object, len(text))
    for start in range(0, len(rows), 100_000):
        part = slice(start, start + 100_000)
        points.x[rows[part]], points.y[rows[part]] = wkb_points(encoded[part])
    if (code := shapely.get_srid(shapely.from_wkb(encoded[0], on_invalid="ignore"))) > 0:
        points.crs = f"EPSG:{code}"
