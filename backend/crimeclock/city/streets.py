"""Street lines from the user's own GIS file."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from crimeclock.city.districts import NameFields, field_text
from crimeclock.errors import InputError
from crimeclock.incidents.addresses.names import spelt
from crimeclock.incidents.shapes import read_shapes

_DETAIL = 2e-5  # degrees: about two metres
_LONGEST_NAME = 60
_NAME_FIELD = re.compile(r"name|nam$|^nom|street|stra(ss|ß)e|calle|road|label", re.IGNORECASE)
_WHOLE_NAME_FIELD = re.compile(r"full|complete|^(st|street|road)?_?name$", re.IGNORECASE)
_OTHER_STREET_FIELD = re.compile(r"^[ft]_|from|^to_|cross|alt|old|left|right", re.IGNORECASE)
# Many cities keep "W", "MADISON" and "ST" in three fields.
_BEFORE = re.compile(r"(st_?)?(pre_?dir\w*|prefix|dir_?prefix)", re.IGNORECASE)
_AFTER = (
    re.compile(r"(st|str|street|suf|post?)_?typ(e)?|st_postyp|suffix", re.IGNORECASE),
    re.compile(r"(st_?)?(suf|post?)_?dir\w*|quadrant", re.IGNORECASE),
)


@dataclass(frozen=True, eq=False)
class Streets:
    """One (multi)line in degrees for each name, the longest first. Unnamed lines are under ""."""

    names: tuple[str, ...]
    lines: np.ndarray

    @classmethod
    def from_lines(cls, named: Iterable[tuple[str, BaseGeometry]]) -> Self:
        """Join the stretches that share a name."""
        stretches: dict[str, list[BaseGeometry]] = defaultdict(list)
        for name, line in named:
            stretches[name].append(line)
        joined = [_once_each(shapely.get_parts(own)) for own in stretches.values()]
        lines = shapely.simplify(shapely.line_merge(joined), _DETAIL)
        lines = shapely.transform(lines, lambda points: points.round(6))
        names, order = list(stretches), np.argsort(-shapely.length(lines), kind="stable")
        return cls(tuple(names[at] for at in order), lines[order])

    def to_geojson(self) -> dict[str, Any]:
        """A FeatureCollection whose features have one property, `name`."""
        features = [
            {"type": "Feature", "properties": {"name": name}, "geometry": json.loads(line)}
            for name, line in zip(self.names, shapely.to_geojson(self.lines), strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}

    @classmethod
    def from_geojson(cls, collection: Mapping[str, Any]) -> Self:
        """The inverse of `to_geojson`."""
        features = collection["features"]
        lines = shapely.from_geojson([json.dumps(each["geometry"]) for each in features])
        return cls(tuple(_tidy(each["properties"]["name"]) for each in features), lines)

    def meet(self, bounds: Iterable[float]) -> bool:
        """Whether any street enters the box west, south, east, north."""
        return bool(shapely.intersects(self.lines, shapely.box(*bounds)).any())


def _once_each(parts: np.ndarray) -> BaseGeometry:
    """Some files draw a street once for each direction, on the same line."""
    first = np.unique(shapely.to_wkb(shapely.normalize(parts)), return_index=True)[1]
    return shapely.multilinestrings(parts[np.sort(first)])


def read_streets(
    path: str | os.PathLike[str],
    name_field: str | None = None,
    encoding: str | None = None,
    show: Callable[[NameFields], object] = lambda fields: None,
) -> Streets:
    """The lines of a GIS file."""
    file = Path(path)
    lines = [
        (shape, fields)
        for shape, fields in read_shapes(file, "LineString", encoding)
        if shape.geom_type in ("LineString", "MultiLineString") and shape.length > 0
    ]
    if not lines:
        raise InputError(f"{file.name} holds no lines. Give a file of street centre lines.")
    records = [fields for _, fields in lines]
    show(offered := NameFields.of(records, name_field, _likeliest_name_field, file.name))
    known = list(offered.examples)
    if not (name_field := offered.chosen):
        raise InputError(
            f"No field of {file.name} holds street names. Export it again with them, in a field "
            "called name."
        )
    before = [field for field in known if _BEFORE.fullmatch(field)][:1]
    after = [field for kind in _AFTER for field in list(filter(kind.fullmatch, known))[:1]]
    return Streets.from_lines(
        (_tidy(_whole_name(fields, before, name_field, after)), shape) for shape, fields in lines
    )


def _likeliest_name_field(known: list[str], records: list[dict[str, Any]]) -> str | None:
    sample = records[:: len(records) // 2000 + 1]

    def merit(field: str) -> tuple[int, ...]:
        values = [text for record in sample if (text := field_text(record.get(field)))]
        wordy = [text for text in values if re.search(r"[^\W\d_]{2}", text)]
        return (
            2 * len(wordy) > len(values) and bool(_NAME_FIELD.search(field)),
            not _OTHER_STREET_FIELD.search(field),
            len(set(wordy)) > 1,
            bool(_WHOLE_NAME_FIELD.search(field)),
            len(set(wordy)),
        )

    best = max(known, key=merit, default=None)
    return best if best is not None and merit(best)[0] else None


def _whole_name(fields: dict[str, Any], before: list[str], name: str, after: list[str]) -> str:
    words = field_text(fields.get(name)).split()
    if not words:
        return ""
    for field in (*before, *after):
        part = field_text(fields.get(field))
        if part.isalpha() and part.casefold() not in map(str.casefold, words):
            words.insert(0 if field in before else len(words), part)
    return " ".join(words)[:_LONGEST_NAME]


def _tidy(name: str) -> str:
    """As on a street sign: "06TH ST" is "6th St"."""
    return " ".join(spelt(word, name.isupper()) for word in name.split())
