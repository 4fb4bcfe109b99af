"""A file for the browser to save."""

import io
import re
from pathlib import Path

import flask

_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
    ".html": "text/html",
    ".nc": "application/x-netcdf",
    ".tif": "image/tiff",
    ".tiff": "image/tiff",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def attachment(content: bytes, subject: str, name: str) -> flask.Response:
    """A download named after its subject, which may be a user's text."""
    stem = "-".join(re.findall(r"[^\W_]+", subject.lower()))[:60] or "crimeclock"
    return flask.send_file(
        io.BytesIO(content),
        _MEDIA_TYPES[Path(name).suffix],
        as_attachment=True,
        download_name=f"{stem}-{name}",
    )
