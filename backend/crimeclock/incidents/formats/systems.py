"""The coordinate system that a file states, in each of the ways that its format allows."""

import json
import re
from typing import Any

_MEMBER = re.compile(r'"(?:crs|spatialReference)"\s*:\s*')
_WEB_MERCATOR = (102100, 102113, 900913)
_DEGREES = re.compile(r"CRS:?84$")


def stated_crs(text: str) -> str | None:
    """From the JSON before or after a list of features."""
    for member in _MEMBER.finditer(text):
        try:
            value, _ = json.JSONDecoder(strict=False).raw_decode(text, member.end())
        except (ValueError, RecursionError):
            continue
        if crs := crs_of(value):
            return crs
    return None


def crs_of(value: Any) -> str | None:
    """From a name or WKT, PROJJSON, Esri's spatialReference, or the crs of 2008's GeoJSON."""
    if isinstance(value, str):
        if value.lower().startswith("srid:"):
            return _from_code(value[5:])
        return None if _DEGREES.search(value) else value.strip() or None
    if not isinstance(value, dict):
        return None
    if str(value.get("type")).endswith("CRS"):
        return json.dumps(value)
    if isinstance(properties := value.get("properties"), dict):
        return crs_of(properties.get("name")) or _from_code(properties.get("code"))
    codes = (_from_code(value.get(key)) for key in ("latestWkid", "wkid"))
    return next(filter(None, codes), None) or crs_of(value.get("wkt2") or value.get("wkt"))


def _from_code(value: Any) -> str | None:
    """Esri's own codes lie above EPSG's."""
    if not re.fullmatch(r"[1-9][0-9]{0,6}", str(value)):
        return None
    if (code := int(value)) in _WEB_MERCATOR:
        return "EPSG:3857"
    return f"{'EPSG' if code < 32_768 else 'ESRI'}:{code}"
