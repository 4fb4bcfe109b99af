"""A fit file's arrays, by group. h5py reads them in a fraction of xarray's time."""

from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

FORMAT_VERSION = 4

# Attributes that leave a variable's numbers meaning what they say.
_PLAIN = {"DIMENSION_LIST", "_Netcdf4Coordinates", "_Netcdf4Dimid", "_FillValue", "units"}


class Stored(NamedTuple):
    attributes: dict[str, Any]
    groups: dict[str, dict[str, np.ndarray]]  # without their coordinates


def variable_name(parameter: str) -> str:
    return parameter.replace("%", "%25").replace("/", "%2F")  # a slash would begin a group


def read_attributes(path: Path) -> dict[str, Any]:
    with h5py.File(path) as file:
        found = {name: np.ravel(value) for name, value in file.attrs.items() if name[0] != "_"}
    values = {name: x.item() if x.size == 1 else x for name, x in found.items()}
    return {name: x.decode() if isinstance(x, bytes) else x for name, x in values.items()}


def read_stored(path: Path) -> Stored:
    with h5py.File(path) as file:
        groups = {
            name: {key: x for key, x in _members(group, h5py.Dataset) if not x.is_scale}
            for name, group in _members(file, h5py.Group)
        }
        if all(_is_plain(x) for group in groups.values() for x in group.values()):
            arrays = {name: {key: x[...] for key, x in g.items()} for name, g in groups.items()}
            return Stored(read_attributes(path), arrays)
    return read_decoded(path)


def read_decoded(path: Path) -> Stored:
    """For values that are encoded: another model's booleans, or a file saved again and packed."""
    import xarray as xr

    with xr.open_datatree(path, engine="h5netcdf", phony_dims="sort") as tree:
        groups = {
            name: {str(key): x.to_numpy() for key, x in group.data_vars.items()}
            for name, group in tree.children.items()
        }
        return Stored({str(name): value for name, value in tree.attrs.items()}, groups)


def _members(group: h5py.Group, kind: type) -> list[tuple[str, Any]]:
    members = [(name, group[name]) for name in group]  # `items` would pass over a damaged one
    return [(name, member) for name, member in members if isinstance(member, kind)]


def _is_plain(variable: h5py.Dataset) -> bool:
    numeric = variable.dtype.kind in "iuf" and variable.dtype.isnative
    if not (numeric and _PLAIN.issuperset(variable.attrs)):
        return False
    return bool(np.isnan(variable.attrs.get("_FillValue", np.nan)).all())
