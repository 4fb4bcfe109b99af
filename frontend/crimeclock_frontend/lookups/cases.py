"""A query as the address of its list of cases, and back.

The area is a JSON list: its kind, then what that kind needs. Every other field of the query has
a key of its own, left out where it has its default.
"""

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, get_type_hints
from urllib.parse import urlencode

import shapely
from pydantic import TypeAdapter

from crimeclock.city.areas import Area, Circle, Overlap, Several, Shape
from crimeclock.city.blocks import Blocks, Walk
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.city.query import Query
from crimeclock.errors import InputError
from crimeclock.operations.ground import Ring
from crimeclock.study.recorded import Cells, Share
from crimeclock.study.study import Study
from crimeclock_workers.store.records import DatasetRecord, JobRecord
from crimeclock_workers.store.workspace import Workspace

_LONGEST_SEARCH = 2000  # letters. A longer area goes after the #, which no proxy sees or limits.
_LARGEST_SHAPE = 32 * 2**20  # bytes
_TYPES = {name: TypeAdapter(kind) for name, kind in get_type_hints(Query).items() if name != "area"}


def cases_address(
    dataset_id: str, query: Query, version: int | None = None, fit: str | None = None
) -> str:
    """With no `version`, it follows the data set as it grows. `Cells` need their `fit`'s id."""
    values = {"dataset": dataset_id, "version": version, "fit": fit}
    for name in (field.name for field in fields(Query) if field.name != "area"):
        if (value := getattr(query, name)) != getattr(Query(), name):
            plain = _TYPES[name].dump_python(value, mode="json", exclude_defaults=True)
            values[name] = plain if isinstance(plain, str) else _compact(plain)
    search = urlencode({key: x for key, x in values.items() if x is not None}, safe="[],:")
    if query.area is None:
        return f"/cases?{search}"
    area = urlencode({"area": _compact(_written(query.area))}, safe="[],:")
    return f"/cases?{search}{'&' if len(search + area) < _LONGEST_SEARCH else '#'}{area}"


def job_cases_address(job: JobRecord, query: Query) -> str:
    """Of the rows that a fit was made from. `study.recorded.query_of` gives the query."""
    return cases_address(job.dataset_id, query, job.version, job.id)


@dataclass(frozen=True)
class Listing:
    """What an address asks for. `values` are those of its search and its fragment."""

    workspace: Workspace
    values: Mapping[str, str]

    @cached_property
    def dataset(self) -> DatasetRecord:
        version = self.values.get("version", "")
        number = int(version) if version.isdecimal() and len(version) < 10 else None
        return self.workspace.dataset(self.values.get("dataset", ""), number)

    @cached_property
    def city(self) -> City:
        return self.workspace.city(self.dataset.id, self.dataset.version)

    @property
    def study(self) -> Study:
        if (fit := self.workspace.fit(self.values.get("fit", ""))) is None:
            raise InputError("This list is of a fit's cells, and that fit has no result.")
        return fit.study

    @property
    def blocks(self) -> Blocks:
        if not ((fit := self.workspace.fit(self.values.get("fit", ""))) and fit.blocks):
            raise InputError("This list is of a fit's blocks, and that fit has none.")
        return fit.blocks

    @cached_property
    def query(self) -> Query:
        try:
            given = {
                name: _read(name, text) for name, text in self.values.items() if name in _TYPES
            }
            area = self.area(json.loads(self.values["area"])) if "area" in self.values else None
            return Query(area=area, **given)
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, zlib.error, shapely.errors.ShapelyError):
            raise InputError(
                "This address cannot be read. It may have been cut short: open the figure again."
            ) from None

    def area(self, written: list[Any]) -> Area:
        kind, *parts = written
        return AREA_KINDS[kind].read(self, *parts)


class AreaKind(NamedTuple):
    type: type
    write: Callable[[Any], list[Any]]
    read: Callable[..., Area]  # from the listing, and what was written


def _walk_written(walk: Walk) -> list[Any]:
    """By name, since a fit that is brought up to date numbers its blocks anew."""
    blocks = walk.blocks
    if walk.name in blocks.streets and walk == blocks.whole_street(walk.name):
        return [walk.name]
    return [walk.name, *(blocks.names[number] for number in walk.numbers)]


def _walk_read(asked: Listing, name: str, *places: str) -> Walk:
    blocks = asked.blocks
    numbers = [blocks.named(place).numbers[0] for place in places]
    return blocks.area(numbers, str(name)) if places else blocks.whole_street(name)


AREA_KINDS = {
    "district": AreaKind(
        District, lambda area: [area.name], lambda asked, name: asked.city.district([name])
    ),
    "circle": AreaKind(
        Circle,
        lambda area: [area.lon, area.lat, area.metres, area.name],
        lambda _, lon, lat, metres, name="": Circle(
            float(lon), float(lat), float(metres), str(name)
        ),
    ),
    "shape": AreaKind(
        Shape,
        lambda area: [_packed(area.geometry), area.name],
        lambda _, text, name="": Shape(_unpacked(text), str(name)),
    ),
    "cells": AreaKind(
        Cells,
        lambda area: [area.numbers, area.name],
        lambda asked, cells, name="": Cells(asked.study.grid, cells and tuple(cells), str(name)),
    ),
    "share": AreaKind(
        Share,
        lambda area: [area.held_out],
        lambda asked, held_out: Share(asked.study, asked.city, bool(held_out)),
    ),
    "blocks": AreaKind(Walk, _walk_written, _walk_read),
    "several": AreaKind(
        Several,
        lambda area: list(map(_written, area.parts)),
        lambda asked, first, *rest: Several(tuple(map(asked.area, (first, *rest)))),
    ),
    "ring": AreaKind(
        Ring,
        lambda area: [_written(area.area), area.metres],
        lambda asked, area, metres: Ring(asked.area(area), float(metres)),
    ),
    "overlap": AreaKind(
        Overlap,
        lambda area: [_written(area.area), _written(area.within)],
        lambda asked, area, within: Overlap(asked.area(area), asked.area(within)),
    ),
}


def _written(area: Area) -> list[Any]:
    (name,) = (name for name, kind in AREA_KINDS.items() if isinstance(area, kind.type))
    return [name, *AREA_KINDS[name].write(area)]


def _read(name: str, text: str) -> Any:
    try:
        return _TYPES[name].validate_json(text)
    except ValueError:  # a date or a word has no quotes
        return _TYPES[name].validate_python(text)


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def _packed(geometry: shapely.Geometry) -> str:
    """To the last bit, since rows lie exactly on borders."""
    return base64.urlsafe_b64encode(zlib.compress(shapely.to_wkb(geometry))).decode()


def _unpacked(text: str) -> shapely.Geometry:
    wkb = zlib.decompressobj().decompress(base64.urlsafe_b64decode(text), _LARGEST_SHAPE)
    return shapely.from_wkb(wkb)
