"""The library's values as bytes, so that a worker with no shared disk can be handed a whole fit.

Never pickle: only data and the library's own records come out of a message.
"""

import dataclasses
import sys
from datetime import date, datetime
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel

from crimeclock.models import MODELS, register_installed
from crimeclock.sampling.messages import pack, unpack


def dumps(value: Any) -> bytes:
    return pack({"value": _plain(value)})


def loads(message: bytes) -> Any:
    return _restored(unpack(message)["value"])


def _plain(value: Any) -> Any:
    """Numbers, text and arrays stay as they are. All else becomes [kind, parts...]."""
    match value:
        case np.ndarray() if value.dtype.kind in "mM":
            return ["times", value.dtype.str, value.astype(np.int64)]
        case np.ndarray() if (
            value.dtype.kind == "O" and value.size and shapely.is_geometry(value).all()
        ):
            return ["shapes", _plain(shapely.geometrycollections(value))]  # a city's streets
        case np.ndarray() if value.dtype.kind in "OU":
            return ["objects", _plain(value.tolist())]
        case np.ndarray() if value.dtype.kind == "i" and np.count_nonzero(value) < value.size / 8:
            return ["sparse", value.shape, np.flatnonzero(value), value[value != 0]]
        case None | bool() | int() | float() | str() | np.ndarray() | np.number() | np.bool_():
            return value
        case tuple() if named := getattr(value, "_asdict", None):
            return ["record", _name(type(value)), _plain(named())]
        case list() | tuple() | frozenset():
            kind = next(kind for kind in (list, tuple, frozenset) if isinstance(value, kind))
            return [kind.__name__, *map(_plain, value)]
        case dict():
            return ["dict", *map(_plain, value.items())]
        case date():
            return ["datetime" if isinstance(value, datetime) else "date", value.isoformat()]
        case shapely.Geometry():
            return ["shape", np.frombuffer(shapely.to_wkb(value), np.uint8)]
        case pd.DataFrame():
            columns = {name: column.to_numpy() for name, column in value.items()}
            return ["table", _plain(columns), _plain(value.index.to_numpy()), value.index.name]
        case BaseModel():
            return ["model", _name(type(value)), value.model_dump_json()]
    if not dataclasses.is_dataclass(value):
        raise TypeError(f"A message cannot carry {type(value).__name__}")
    fields = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}
    return ["record", _name(type(value)), _plain(fields)]


def _restored(item: Any) -> Any:
    match item:
        case ["times", dtype, ticks]:
            return ticks.astype(dtype)
        case ["shapes", collection]:
            return shapely.get_parts(_restored(collection))
        case ["objects", values]:
            return np.array(_restored(values), object)
        case ["sparse", shape, places, values]:
            array = np.zeros(shape, values.dtype)
            array.flat[places] = values
            return array
        case [("list" | "tuple" | "frozenset" | "dict") as kind, *parts]:
            build: Any = {"list": list, "tuple": tuple, "frozenset": frozenset, "dict": dict}[kind]
            return build(map(_restored, parts))
        case [("date" | "datetime") as kind, text]:
            return (date if kind == "date" else datetime).fromisoformat(text)
        case ["shape", wkb]:
            return shapely.from_wkb(wkb.tobytes())
        case ["table", columns, index, name]:
            return pd.DataFrame(_restored(columns), pd.Index(_restored(index), name=name))
        case ["model", name, text]:
            return _record_class(name).model_validate_json(text)
        case ["record", name, fields]:
            return _record_class(name)(**_restored(fields))
    return item


def _name(kind: type) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


def _record_class(name: str) -> Any:
    module, _, attribute = name.partition(":")
    if not _is_ours(module):
        register_installed()
    if _is_ours(module):
        kind = getattr(sys.modules.get(module) or import_module(module), attribute)
        is_record = dataclasses.is_dataclass(kind) or issubclass(kind, BaseModel | tuple)
        if is_record and _name(kind) == name:
            return kind
    raise TypeError(f"A message cannot carry {name}")


def _is_ours(module: str) -> bool:
    """Of the library, or of a package that adds a model."""
    return module.split(".")[0] in {model.module.split(".")[0] for model in MODELS.values()}
